/** The stores that hold accounts and what they own. */

import { text } from "../../../xmpp/element.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { hashOfKeySize, readSubscription } from "../formats.ts";
import { Damage, type Item, orSkip, type Records, required, type Skip, skip } from "../items.ts";
import type { LuaTable, LuaValue } from "./lua-data.ts";
import { type Archived, eachArchived, ownerOf, type Shelf, tableIn } from "./shelf.ts";
import type { Neighbours, Translator } from "./shelf.ts";
import { asNumber, asTable, asText, asTime, field, isSet, named, toElement } from "./values.ts";

const OLD_ITERATION_COUNT = 4096;
const ORDINARY_ROLES = ["prosody:registered", "prosody:member", "prosody:user"];

/** A translator that makes one item of each named entry of a table. */
function eachEntry(read: (key: string, value: LuaValue, owner: string) => Item): Translator {
  return (shelf) =>
    named(tableIn(shelf)).map(([key, value]) =>
      orSkip(`${shelf.origin}, entry "${key}"`, () => read(key, value, ownerOf(shelf)))
    );
}

export function* accounts(shelf: Shelf, neighbours: Neighbours): Generator<Item | Skip> {
  const details = neighbours("account_details", shelf.user);
  const registered = details && (yield* registrationTime(details));
  const account = tableIn(shelf);
  const meta = account.get("disabled_meta");
  const disabled = isSet(account.get("disabled"))
    ? { since: asTime(field(meta, "when")) ?? Date.now(), reason: asText(field(meta, "reason")) }
    : undefined;
  const created = asTime(account.get("created")) ?? registered;
  const record = { secret: secretOf(account), created, disabled };
  yield { kind: "accounts", owner: ownerOf(shelf), record };
}

/** Accounts from before Prosody 13 have their age only among the details of their registration. */
function* registrationTime(shelf: Shelf): Generator<Skip, number | undefined> {
  try {
    const details = tableIn(shelf);
    for (const [name] of named(details).filter(([name]) => name !== "registered")) {
      yield skip(`registration field "${name}" on ${shelf.host}`, "Accounts have no such field");
    }
    return asTime(details.get("registered"));
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    yield skip(shelf.origin, error.message);
  }
}

function secretOf(account: LuaTable): Records["accounts"]["secret"] {
  const password = asText(account.get("password"));
  if (password) return { password };
  const storedKey = keyOf(account, "stored_key");
  const salt = account.get("salt");
  const saltBytes = salt instanceof Uint8Array
    ? salt
    : new TextEncoder().encode(required(asText(salt), "salt"));
  const credentials = {
    salt: saltBytes.toBase64(),
    iterations: asNumber(account.get("iteration_count")) ?? OLD_ITERATION_COUNT,
    storedKey: storedKey.toBase64(),
    serverKey: keyOf(account, "server_key").toBase64(),
  };
  return { hashes: { [required(hashOfKeySize(storedKey.length), "stored_key")]: credentials } };
}

function keyOf(account: LuaTable, name: string): Uint8Array {
  const hex = asText(account.get(name)) ?? "";
  if (/^(?:[\da-f]{2})+$/i.test(hex)) return Uint8Array.fromHex(hex);
  throw new Damage(`It has neither a password nor a valid ${name}`);
}

export function* roster(shelf: Shelf): Generator<Item | Skip> {
  const owner = ownerOf(shelf);
  const table = tableIn(shelf);
  for (const [jid, item] of named(table).filter(([key]) => key !== "pending")) {
    yield orSkip(`${shelf.origin}, contact "${jid}"`, () => {
      const contact = required(asTable(item), "table");
      const record: Records["contacts"] = {
        jid,
        subscription: readSubscription(asText(contact.get("subscription"))),
        name: asText(contact.get("name")),
        ask: isSet(contact.get("ask")) || undefined,
        approved: isSet(contact.get("approved")) || undefined,
        groups: named(contact.get("groups")).map(([group]) => group),
      };
      return { kind: "contacts", owner, record };
    });
  }
  const pending = [...named(field(table.get(false), "pending")), ...named(table.get("pending"))];
  for (const [jid, request] of pending) {
    yield orSkip(`${shelf.origin}, request of "${jid}"`, () => {
      const stanza = asTable(request) && serialize(toElement(request));
      return { kind: "contact requests", owner, record: { jid, stanza } };
    });
  }
}

export function* vcard(shelf: Shelf): Generator<Item> {
  yield { kind: "vCards", owner: ownerOf(shelf), record: toElement(shelf.value(), "vcard-temp") };
}

export const privateXml = eachEntry((_key, value, owner) => (
  { kind: "private XML", owner, record: toElement(value) }
));

export const blocklist = eachEntry((jid, value, owner) => (
  { kind: "blocked addresses", owner, record: { jid, time: asTime(value) } }
));

export const offline = eachArchived(({ position, time, element: stanza }, shelf) => {
  if (stanza.name !== "message") throw new Damage("It is not a message");
  return { kind: "offline messages", owner: ownerOf(shelf), record: { position, time, stanza } };
});

export const archive = eachArchived((record, shelf) => (
  { kind: "archived messages", owner: ownerOf(shelf), record: entryOf(record) }
));

export function entryOf({ key, time, element }: Archived): Records["archived messages"] {
  return { id: required(key, "id"), time: required(time, "time"), stanza: element };
}

export function* archivePreferences(shelf: Shelf): Generator<Item> {
  const table = tableIn(shelf);
  const listed = (choice: boolean): string[] =>
    named(table).filter(([, value]) => value === choice).map(([jid]) => jid);
  const policies = new Map<unknown, "always" | "never" | "roster">([
    [true, "always"],
    [false, "never"],
    ["roster", "roster"],
  ]);
  const policy = policies.get(table.get(false));
  const record = { policy, always: listed(true), never: listed(false) };
  yield { kind: "archive preferences", owner: ownerOf(shelf), record };
}

export const flags = eachEntry((flag, value, owner) => {
  const when = Math.floor(required(asNumber(field(value, "when")), "time"));
  return { kind: "flags", owner, record: { flag, when, comment: asText(field(value, "comment")) } };
});

export const marks = eachEntry((flag, value, owner) => {
  const when = Math.floor(required(asNumber(value), "time"));
  return { kind: "flags", owner, record: { flag, when, mark: true } };
});

export const push = eachEntry((_key, value, owner) => {
  const options = asTable(field(value, "options"));
  const record = {
    jid: required(asText(field(value, "jid")), "gateway"),
    node: asText(field(value, "node")),
    options: options && toElement(options),
    timestamp: asTime(field(value, "timestamp")) ?? 0,
    resource: asText(field(value, "resource")),
  };
  return { kind: "push registrations", owner, record };
});

/** Reminders are kept by id: in the ownerless table, or each on a shelf of its own. */
export function reminders(shelf: Shelf): (Item | Skip)[] {
  const table = tableIn(shelf);
  const all: [string, LuaValue][] = shelf.user === undefined ? named(table) : [[shelf.user, table]];
  return all.map(([id, value]) =>
    orSkip(`${shelf.origin}, reminder "${id}"`, () => {
      const [owner] = required(asText(field(value, "jid")), "owner").split("/");
      const note = toElement(field(value, "text"));
      const date = required(asTime(field(value, "date")), "date");
      const record = { id, date, text: text(note), lang: note.attrs["xml:lang"] };
      return { kind: "reminders", owner, record };
    })
  );
}

/** Roles are configuration here, so one that the config lacks can only be pointed out. */
export function rolesBeyond(isConfigured: (jid: string, role: string) => boolean): Translator {
  return (shelf) =>
    named(tableIn(shelf))
      .map(([key, value]) => key === "_default" ? asText(value) ?? "" : key)
      .filter((role) => !ORDINARY_ROLES.includes(role) && !isConfigured(ownerOf(shelf), role))
      .map((role) =>
        skip(`role "${role}" of ${ownerOf(shelf)}`, "Set it in the config: admins or user_roles")
      );
}
