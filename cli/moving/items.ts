/** What every source of an import is turned into. */

import type { Element } from "../../xmpp/element.ts";
import type { Disabled, PasswordHashes } from "../../actors/accounts/messages.ts";
import type { ImportedEntry, ImportedPreferences } from "../../actors/archive/messages.ts";
import type { ImportedAuditEvent } from "../../actors/audit/messages.ts";
import type { Blocklist } from "../../actors/blocking/messages.ts";
import type { ImportedFlag } from "../../actors/flags/messages.ts";
import type { NodeData } from "../../actors/lib/pubsub/model.ts";
import type { ImportedPaste } from "../../actors/pastebin/messages.ts";
import type { PushRegistration } from "../../actors/push/messages.ts";
import type { ImportedReminder } from "../../actors/reminders/messages.ts";
import type { ImportedRoom } from "../../actors/rooms/messages.ts";
import type { RosterData } from "../../actors/roster/messages.ts";

/** A message that waits for its recipient. `position` counts from the oldest. */
export interface WaitingMessage {
  readonly position: number;
  readonly time?: number;
  readonly stanza: Element;
}

/** One record of each kind, by the kind's name in the report. */
export interface Records {
  "accounts": {
    readonly secret: { readonly password: string } | { readonly hashes: PasswordHashes };
    readonly created?: number;
    readonly disabled?: Disabled;
  };
  "contacts": NonNullable<RosterData["items"]>[number];
  "contact requests": NonNullable<RosterData["requests"]>[number];
  "PEP nodes": NodeData;
  "vCards": Element;
  "private XML": Element;
  "blocked addresses": Blocklist["items"][number];
  "offline messages": WaitingMessage;
  "archived messages": ImportedEntry;
  "archive preferences": ImportedPreferences;
  "flags": Omit<ImportedFlag, "jid">;
  "push registrations": PushRegistration;
  "reminders": ImportedReminder;
  "rooms": ImportedRoom;
  "room log entries": ImportedEntry;
  "pubsub nodes": NodeData;
  "pastes": ImportedPaste;
  "audit entries": ImportedAuditEvent;
}

export type Kind = keyof Records;

/** A record, with the account, room or domain that it belongs to. */
export type Item<K extends Kind = Kind> = {
  [Each in K]: { readonly kind: Each; readonly owner: string; readonly record: Records[Each] };
}[K];

/** Something that a source cannot deliver. */
export interface Skip {
  readonly kind: "skipped";
  readonly what: string;
  readonly reason: string;
}

/** An account or a room comes before all that it owns. */
export type Source = AsyncIterable<Item | Skip>;

/** A record is not as its format demands. The message never quotes the record's content. */
export class Damage extends Error {
  override readonly name = "Damage";
}

export function skip(what: string, reason: string): Skip {
  return { kind: "skipped", what, reason };
}

/** Reads one record, so that damage to it leaves its neighbours alone. */
export function orSkip(what: string, read: () => Item | Skip): Item | Skip {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return skip(what, error.message);
  }
}

/** The value, which the format demands. */
export function required<Value>(value: Value | undefined, name: string): Value {
  if (value === undefined) throw new Damage(`It has no valid ${name}`);
  return value;
}
