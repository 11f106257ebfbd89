/** Prosody's data as a source: which stores are read, and in which order. */

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { OperatorError } from "../../../actors/contract/mod.ts";
import type { Config } from "../../../router/config.ts";
import { configuredDomains } from "../../../router/domains.ts";
import { Damage, type Item, type Skip, skip, type Source } from "../items.ts";
import * as account from "./account-stores.ts";
import { listFiles } from "./files.ts";
import { audit, paste } from "./host-stores.ts";
import { pep, serviceNode } from "./node-stores.ts";
import { room, roomLog } from "./room-stores.ts";
import type { Neighbours, Shelf, Translator } from "./shelf.ts";
import { isForeignDatabase, SqliteStores } from "./sqlite.ts";

/** Prosody's notes to itself, and what it knew of sessions that the move ends. */
const HOUSEKEEPING = new Set([
  ...["archive_cleanup", "muc_log_cleanup", "cron", "persistent", "state", "smacks_h"],
  ...["audit_status", "upload_stats"],
]);

/** In the order of import: owners before their data, and PEP before what only fills its gaps. */
export function translatorsFor(config: Config): ReadonlyMap<string, Translator> {
  const domains = configuredDomains(config);
  function hasRole(jid: string, role: string): boolean {
    const host = domains.find(({ name }) => jid.endsWith(`@${name}`));
    const roles = host?.options.user_roles as Record<string, unknown> | undefined;
    const isAdmin = host?.admins.includes(jid) ?? false;
    return roles?.[jid] === role || (isAdmin && /^prosody:(admin|operator)$/.test(role));
  }
  return new Map(Object.entries<Translator>({
    accounts: account.accounts,
    account_roles: account.rolesBeyond(hasRole),
    account_flags: account.flags,
    firewall_marks: account.marks,
    roster: account.roster,
    blocklist: account.blocklist,
    pep,
    vcard: account.vcard,
    private: account.privateXml,
    cloud_notify: account.push,
    offline: account.offline,
    "urn:xmpp:reminders:0": account.reminders,
    archive_prefs: account.archivePreferences,
    config: room,
    pubsub_nodes: serviceNode,
    pastebin: paste,
    audit,
    archive2: account.archive,
    archive: account.archive,
    muc_log: roomLog,
  }));
}

/** The items of one shelf, as far as it can be read. */
export function* translate(
  shelf: Shelf,
  translator: Translator,
  neighbours: Neighbours,
): Generator<Item | Skip> {
  try {
    yield* translator(shelf, neighbours);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    yield skip(shelf.origin, error.message);
  }
}

/** Reads a data directory with its `prosody.sqlite`, if any, or just a SQLite file. */
export function openProsody(path: string, config: Config): Source {
  const refusal = (cause: string): Error => new OperatorError(`Cannot import "${path}": ${cause}`);
  if (!existsSync(path)) throw refusal("it does not exist, or this user may not read it");
  const isFolder = statSync(path).isDirectory();
  const files = isFolder ? listFiles(path) : { shelves: [], unreadable: [] };
  const databaseFile = isFolder ? join(path, "prosody.sqlite") : path;
  const isForeign = isFolder && isForeignDatabase(databaseFile);
  const database = existsSync(databaseFile) && !isForeign
    ? new SqliteStores(databaseFile)
    : undefined;
  if (!database && files.shelves.length === 0) {
    throw refusal(
      files.unreadable[0]?.reason ??
        "it must be Prosody's data_path, which has a folder for each host, or its SQLite file",
    );
  }
  return (async function* (): Source {
    using _closed = database;
    yield* files.unreadable;
    if (isForeign) yield skip("prosody.sqlite", "It has none of Prosody's tables");
    const shelves = database?.shelves.slice() ?? [];
    const storeOf = ({ host, store }: Shelf): string => `store "${store}" of ${host}`;
    const inDatabase = new Set(shelves.map(storeOf));
    for (const shelf of files.shelves) {
      // Such files are left over from before a migration, and would bring back deleted accounts.
      if (!inDatabase.has(storeOf(shelf))) shelves.push(shelf);
      else yield skip(`files of the ${storeOf(shelf)}`, "The database has this store");
    }
    yield* readShelves(shelves, translatorsFor(config));
  })();
}

function* readShelves(
  shelves: readonly Shelf[],
  translators: ReadonlyMap<string, Translator>,
): Generator<Item | Skip> {
  const keyOf = (...parts: (string | undefined)[]): string => JSON.stringify(parts);
  const unread = new Map(
    shelves.filter(({ store }) => !translators.has(store) && !HOUSEKEEPING.has(store))
      .map((shelf) => [keyOf(shelf.host, shelf.store, shelf.user), shelf]),
  );
  const byStore = Map.groupBy(shelves, ({ store }) => store);
  for (const [name, translator] of translators) {
    for (const shelf of byStore.get(name) ?? []) {
      yield* translate(shelf, translator, (store, user) => {
        const key = keyOf(shelf.host, store, user);
        const found = unread.get(key);
        unread.delete(key);
        return found;
      });
    }
  }
  for (const { host, store, origin } of unread.values()) {
    const isPart = /^(pep_|pubsub_|vcard_muc$)/.test(store);
    yield isPart
      ? skip(origin, "The node or room that it belongs to is missing")
      : skip(`store "${store}" of ${host}`, "This store is not imported");
  }
}
