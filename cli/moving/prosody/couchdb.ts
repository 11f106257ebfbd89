/** The documents of Prosody's CouchDB driver: `HOST/USER/STORE`, with the value as `payload`. */

import { domainOf, localOf } from "../../../xmpp/jid.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import type { Account } from "../../../actors/accounts/messages.ts";
import { messageOf, OperatorError } from "../../../actors/contract/mod.ts";
import type { RosterData } from "../../../actors/roster/messages.ts";
import type { Config } from "../../../router/config.ts";
import {
  CouchConflict,
  CouchDatabase,
  type CouchDocument,
  type CouchRow,
} from "../../../storage/couchdb/database.ts";
import { garbling } from "../../../storage/couchdb/probe.ts";
import type { Exporter } from "../exporter.ts";
import { type Kind, skip, type Source } from "../items.ts";
import type { Report } from "../report.ts";
import { fromJson, toJson } from "./json.ts";
import { decodeBytes, type LuaTable } from "./lua-data.ts";
import type { Shelf } from "./shelf.ts";
import { translate, translatorsFor } from "./source.ts";
import { fromElement, fromXml, tableOf } from "./values.ts";

const DOCUMENT_ID = /^([^/]+)\/([^/]+)\/(account|roster|vcard|private)$/;
const PAGE = 100;
const WRITE_ATTEMPTS = 5;

/** Rejects unless the database can be read. No message holds the URL's password. */
export async function openCouchdb(text: string): Promise<CouchDatabase> {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.pathname === "/") {
    throw new OperatorError(
      "Cannot use the URL: it must name a database, as in http://db.example.org:5984/xmpp",
    );
  }
  const database = new CouchDatabase(url);
  await asking(database.check());
  return database;
}

export async function* readCouchdb(database: CouchDatabase, config: Config): Source {
  const translators = translatorsFor(config);
  // Twice over, since an account must exist before its data.
  for (const wantsAccounts of [true, false]) {
    for await (const { key, doc } of allRows(database)) {
      const [, host, user, name] = DOCUMENT_ID.exec(key) ?? [];
      if ((name === "account") !== wantsAccounts || key.startsWith("_design/")) continue;
      const store = wantsAccounts ? "accounts" : name;
      const translator = translators.get(store);
      const origin = `document "${key}"`;
      if (!translator) yield skip(origin, "Prosody's driver writes no such document");
      if (!translator || doc?.payload === undefined || doc.payload === null) continue;
      const value = (): ReturnType<Shelf["value"]> => fromJson(doc.payload);
      const shelf = { host, user, store, origin, value, records: () => [] };
      yield* translate(shelf, translator, () => undefined);
    }
  }
}

async function* allRows(database: CouchDatabase): AsyncGenerator<CouchRow> {
  let startkey: string | undefined;
  do {
    const rows = await asking(database.rows({ startkey, limit: PAGE + 1, include_docs: true }));
    yield* rows.slice(0, PAGE);
    startkey = rows[PAGE]?.key;
  } while (startkey !== undefined);
}

/** Replaces each account's four documents. */
export async function writeCouchdb(
  database: CouchDatabase,
  exporter: Exporter,
  report: Report,
): Promise<void> {
  for await (const { jid, account } of exporter.accounts()) {
    const write = async (
      store: string,
      kind: Kind,
      count: number,
      value?: LuaTable,
    ): Promise<void> => {
      const id = `${domainOf(jid)}/${localOf(jid)}/${store}`;
      await asking(replace(database, id, value && toJson(value)));
      report.count(kind, count);
    };
    const stored = account && accountTable(account);
    if (stored) await write("account", "accounts", 1, stored);
    else if (account) report.skip(`account ${jid}`, "The salt of its password is not text");

    const roster = await exporter.roster(jid);
    await write("roster", "contacts", roster.items?.length ?? 0, rosterTable(roster));
    report.count("contact requests", roster.requests?.length ?? 0);
    const { vcard, privateXml = [], nodes = [] } = await exporter.personalData(jid);
    await write("vcard", "vCards", vcard ? 1 : 0, vcard ? fromXml(vcard) : undefined);
    const elements = privateXml.map((text) => parseElement(text, ""));
    const table: LuaTable = new Map(
      elements.map((element) => [`${element.name}:${element.ns}`, fromElement(element)]),
    );
    await write("private", "private XML", table.size, table.size > 0 ? table : undefined);
    if (nodes.length > 0) {
      report.skip("PEP nodes", "The layout has no place for them", nodes.length);
    }
  }
}

/** Prosody knows one variant, by default SHA-1, and takes its salt as text. */
function accountTable({ hashes, created, disabled }: Account): LuaTable | undefined {
  const credentials = hashes["SHA-1"] ?? hashes["SHA-256"];
  const salt = credentials && decodeBytes(atob(credentials.salt));
  if (!credentials || typeof salt !== "string") return undefined;
  return tableOf({
    salt,
    iteration_count: credentials.iterations,
    stored_key: Uint8Array.fromBase64(credentials.storedKey).toHex(),
    server_key: Uint8Array.fromBase64(credentials.serverKey).toHex(),
    created: Math.floor(created / 1000),
    disabled: disabled && true,
    disabled_meta: disabled &&
      tableOf({ when: Math.floor(disabled.since / 1000), reason: disabled.reason }),
  });
}

function rosterTable({ items = [], requests = [] }: RosterData): LuaTable | undefined {
  if (items.length + requests.length === 0) return undefined;
  const roster: LuaTable = new Map();
  for (const { jid, subscription, name, ask, approved, groups } of items) {
    const contact = tableOf({
      subscription,
      name,
      ask: ask && "subscribe",
      approved: approved && "true",
      groups: new Map(groups.map((group) => [group, true])),
    });
    roster.set(jid, contact);
  }
  const pending: LuaTable = new Map(
    requests.map(({ jid, stanza }) => [jid, stanza ? fromElement(parseElement(stanza)) : true]),
  );
  return roster.set(false, tableOf({ version: 1, pending }));
}

async function replace(database: CouchDatabase, id: string, payload: unknown): Promise<void> {
  const holdsPayload = (doc?: CouchDocument): boolean =>
    JSON.stringify(doc?.payload) === JSON.stringify(payload);
  for (let attempt = 1;; attempt++) {
    const existing = await database.get(id);
    if (holdsPayload(existing)) return;
    try {
      await database.write([{ _id: id, _rev: existing?._rev, payload }]);
      break;
    } catch (error) {
      if (!(error instanceof CouchConflict) || attempt === WRITE_ATTEMPTS) throw error;
    }
  }
  if (!holdsPayload(await database.get(id))) throw garbling();
}

function asking<Answer>(request: Promise<Answer>): Promise<Answer> {
  return request.catch((error) => {
    throw new OperatorError(`Cannot use the database: ${messageOf(error)}`);
  });
}
