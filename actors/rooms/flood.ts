/** How fast people may make a room send to everyone. */

import type { Envelope } from "../contract/mod.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { KeyedBuckets, TokenBucket } from "../../xmpp/rate.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { RoomOptions } from "./options.ts";

/** The rate limits of one room. */
export class FloodLimits {
  readonly #users: KeyedBuckets;
  readonly #room: TokenBucket;

  constructor(readonly options: RoomOptions) {
    const capacity = (rate: number): number => Math.max(1, rate * options.muc_burst_factor);
    const { muc_user_event_rate: userRate, muc_event_rate: roomRate } = options;
    this.#users = new KeyedBuckets(userRate, capacity(userRate));
    this.#room = new TokenBucket(roomRate, capacity(roomRate));
  }

  /** Counts a stanza against its sender only. */
  chargeUser({ from, origin }: Envelope): void {
    if (origin.unlimited || this.#users.take(bareOf(from))) return;
    throw tooFast("You are sending too fast for this room; try again in a moment");
  }

  /** Counts a stanza against its sender first, so that one flooder cannot use up the room's rate. */
  charge(envelope: Envelope): void {
    this.chargeUser(envelope);
    if (envelope.origin.unlimited || this.#room.take()) return;
    throw tooFast("This room is too busy; try again in a moment");
  }
}

function tooFast(text: string): StanzaError {
  return new StanzaError("policy-violation", { type: "wait", text });
}
