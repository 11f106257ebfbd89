/** An account's or a room's archive as one reader may see it. */

import type { Element } from "../../xmpp/element.ts";
import { bareOf, type Jid } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Located, Selection, TimelineReader, TimelineValue } from "../lib/timeline.ts";
import type { RoomEntry } from "./messages.ts";
import { stanzaOf } from "./room-entry.ts";

/** How to find the entries with some address. */
export interface Narrowing<Value> {
  readonly selection: Pick<Selection, "peer" | "sender">;
  matches(value: Value): boolean;
}

/** What a query runs on. */
export interface ArchiveView<Value extends TimelineValue> {
  /** The bare JID that results come from. */
  readonly address: string;
  readonly reader: TimelineReader<Value>;
  /** Older entries have expired, whether or not they are deleted yet. */
  readonly cutoff: number;
  narrow(jid: Jid | undefined): Narrowing<Value>;
  stanzaOf(entry: Located<Value>): Element;
}

const EVERYTHING: Narrowing<unknown> = { selection: {}, matches: () => true };

/** An account's own archive. */
export function accountView(
  reader: TimelineReader<TimelineValue>,
  cutoff: number,
): ArchiveView<TimelineValue> {
  return {
    address: reader.owner,
    reader,
    cutoff,
    stanzaOf: (entry) => parseElement(entry.value.xml),
    narrow(jid) {
      if (!jid) return EVERYTHING;
      return {
        selection: { peer: jid.bare },
        matches(value): boolean {
          if (value.peer !== jid.bare) return false;
          if (jid.resource === undefined) return true;
          const { from, to } = parseElement(value.xml).attrs;
          return from === jid.full || to === jid.full;
        },
      };
    },
  };
}

/** A room's log. */
export function roomView(
  room: string,
  reader: TimelineReader<RoomEntry>,
  { cutoff, realJids }: { cutoff: number; realJids: boolean },
): ArchiveView<RoomEntry> {
  return {
    address: room,
    reader,
    cutoff,
    stanzaOf: (entry) => stanzaOf(room, entry, realJids),
    narrow(jid) {
      if (!jid || jid.full === room) return EVERYTHING;
      if (jid.bare === room) {
        return { selection: { peer: jid.resource }, matches: ({ peer }) => peer === jid.resource };
      }
      if (!realJids) {
        throw new StanzaError("forbidden", {
          text: `Cannot query by a real address in this room: use ${room}/NICK`,
        });
      }
      return {
        selection: { sender: jid.bare },
        matches: ({ sender = "" }) => sender === jid.full || bareOf(sender) === jid.full,
      };
    },
  };
}
