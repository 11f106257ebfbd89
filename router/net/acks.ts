/** The counting of stream management (XEP-0198), for any kind of stream. */

import { type Element, xml } from "../../xmpp/element.ts";
import { type ErrorCondition, STANZA_ERRORS_NS } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";

export const SM_NS = "urn:xmpp:sm:3";

/** Asks the peer for an ack. */
export const ACK_REQUEST = xml("r", { xmlns: SM_NS });

const COUNTER_RANGE = 2 ** 32;

/** Refuses `<enable/>` or `<resume/>`. */
export function failedElement(condition: ErrorCondition, handled?: number): Element {
  return xml("failed", { xmlns: SM_NS, h: handled }, xml(condition, { xmlns: STANZA_ERRORS_NS }));
}

/** Counts the stanzas taken from a peer, and keeps those sent to it until it acknowledges them. */
export class AckLedger<Item> {
  #items: Item[] = [];

  /** Both counters wrap round at 2³². */
  constructor(public handled = 0, private acknowledged = 0) {}

  /** Oldest first. */
  get unacknowledged(): readonly Item[] {
    return this.#items;
  }

  countHandled(): void {
    this.handled = (this.handled + 1) % COUNTER_RANGE;
  }

  /** The answer to `<r/>`. */
  answer(): Element {
    return xml("a", { xmlns: SM_NS, h: this.handled });
  }

  add(item: Item): void {
    this.#items.push(item);
  }

  /** Takes the peer's `h`, and returns what it newly covers. Throws a `StreamError` if it is wrong. */
  acknowledge(h: string | undefined): Item[] {
    const count = /^\d{1,10}$/.test(h ?? "") ? Number(h) : Infinity;
    if (count >= COUNTER_RANGE) throw new StreamError("bad-format", "An ack needs a count in h");
    const fresh = (count - this.acknowledged + COUNTER_RANGE) % COUNTER_RANGE;
    // A count that steps back is an old ack, and says nothing new.
    if (fresh > COUNTER_RANGE / 2 && count < this.acknowledged) return [];
    if (fresh > this.#items.length) {
      const sent = (this.acknowledged + this.#items.length) % COUNTER_RANGE;
      const detail = xml("handled-count-too-high", { xmlns: SM_NS, h, "send-count": sent });
      throw new StreamError("undefined-condition", "More was acknowledged than sent", detail);
    }
    this.acknowledged = count;
    return this.#items.splice(0, fresh);
  }

  /** Gives up on what is unacknowledged, and returns it. */
  abandon(): Item[] {
    return this.#items.splice(0);
  }
}
