/** The call that takes each kind of record. */

import { serialize } from "../../xmpp/serialize.ts";
import { importEntries, importPreferences } from "../../actors/archive/messages.ts";
import { importAudit } from "../../actors/audit/messages.ts";
import { importBlocklists } from "../../actors/blocking/messages.ts";
import { importFlags } from "../../actors/flags/messages.ts";
import { importOffline } from "../../actors/offline/messages.ts";
import { importPaste } from "../../actors/pastebin/messages.ts";
import { importPersonalData, type PersonalData } from "../../actors/pep/messages.ts";
import { importServiceNodes } from "../../actors/pubsub/messages.ts";
import { importPushRegistrations } from "../../actors/push/messages.ts";
import { importReminder } from "../../actors/reminders/messages.ts";
import { importRoster } from "../../actors/roster/messages.ts";
import type { Caller } from "../control/calls.ts";
import type { Kind, Records, WaitingMessage } from "./items.ts";

/** Accounts and rooms themselves are made by `Owners`. */
export type OwnedKind = Exclude<Kind, "accounts" | "rooms">;

/** Where one kind of record goes. */
export interface Destination<Record> {
  readonly feature: string;
  readonly owner: "account" | "room" | "domain";
  /** The most records in one call. */
  readonly batch: number;
  /** Resolves with one sentence for each record that was left out. */
  send(server: Caller, owner: string, records: Record[]): Promise<readonly string[] | void>;
}

const BATCH = 500;

function ofAccount<Record>(
  feature: string,
  send: Destination<Record>["send"],
  batch = BATCH,
): Destination<Record> {
  return { feature, owner: "account", batch, send };
}

function personal<Record>(dataOf: (records: Record[]) => PersonalData): Destination<Record> {
  return ofAccount("pep", async (server, owner, records) => {
    return (await server.call(importPersonalData, { owner, ...dataOf(records) })).problems;
  });
}

export const destinations: { readonly [K in OwnedKind]: Destination<Records[K]> } = {
  "contacts": ofAccount("roster", async (server, owner, items) => {
    return (await server.call(importRoster, { owner, items })).problems;
  }),
  "contact requests": ofAccount("roster", async (server, owner, requests) => {
    return (await server.call(importRoster, { owner, requests })).problems;
  }),
  "PEP nodes": personal((nodes) => ({ nodes })),
  "vCards": personal(([vcard]) => ({ vcard: serialize(vcard, "") })),
  "private XML": personal((all) => ({ privateXml: all.map((element) => serialize(element, "")) })),
  "blocked addresses": ofAccount("blocking", async (server, owner, items) => {
    return (await server.call(importBlocklists, { lists: [{ owner, items }] })).rejected;
  }),
  "offline messages": ofAccount("offline", async (server, jid, waiting) => {
    const messages = await Promise.all(waiting.map(async (message) => (
      { id: await stableId(message), time: message.time ?? Date.now(), stanza: message.stanza }
    )));
    const { refused } = await server.call(importOffline, { jid, messages });
    return refused.map(() => "It is beyond offline_message_limit or offline_size_limit");
  }),
  "archived messages": ofAccount("archive", async (server, owner, entries) => {
    await server.call(importEntries, { kind: "account", owner, entries });
  }),
  "archive preferences": ofAccount(
    "archive",
    (server, owner, [preferences]) => server.call(importPreferences, { owner, ...preferences }),
    1,
  ),
  "flags": ofAccount("flags", async (server, jid, flags) => {
    const request = { flags: flags.map((flag) => ({ ...flag, jid })) };
    const { skipped } = await server.call(importFlags, request);
    return skipped.map(({ flag, reason }) => `"${flag}": ${reason}`);
  }),
  "push registrations": ofAccount("push", async (server, owner, registrations) => {
    const accounts = [{ owner, registrations }];
    return (await server.call(importPushRegistrations, { accounts })).rejected;
  }),
  "reminders": ofAccount(
    "reminders",
    (server, owner, [reminder]) => server.call(importReminder, { owner, ...reminder }),
    1,
  ),
  "room log entries": {
    feature: "archive",
    owner: "room",
    batch: BATCH,
    async send(server, owner, entries): Promise<void> {
      await server.call(importEntries, { kind: "room", owner, entries });
    },
  },
  "pubsub nodes": {
    feature: "pubsub",
    owner: "domain",
    batch: 1,
    async send(server, service, nodes): Promise<readonly string[]> {
      return (await server.call(importServiceNodes, { service, nodes })).problems;
    },
  },
  "pastes": {
    feature: "pastebin",
    owner: "domain",
    batch: 1,
    send: (server, domain, [paste]) => server.call(importPaste, { domain, ...paste }),
  },
  "audit entries": {
    feature: "audit",
    owner: "domain",
    batch: BATCH,
    async send(server, _domain, events): Promise<void> {
      await server.call(importAudit, { events });
    },
  },
};

/** The same in every run. It sorts by position, and before the ids of newer messages. */
async function stableId({ position, time, stanza }: WaitingMessage): Promise<string> {
  const content = new TextEncoder().encode(`${time} ${serialize(stanza)}`);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", content), 0, 12);
  return `!${String(position).padStart(9, "0")}-${digest.toHex()}`;
}
