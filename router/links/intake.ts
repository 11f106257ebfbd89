import type { Origin } from "../../actors/contract/mod.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import type { Jid } from "../../xmpp/jid.ts";
import { Lanes } from "../routing/lane.ts";
import type { Pipeline } from "../routing/pipeline.ts";

/** A link is not read while this many of its stanzas are on their way. */
const IN_FLIGHT_LIMIT = 64;

/** Routes what comes over links: each sender's stanzas in order, whichever link they took. */
export class Intake {
  readonly #lanes: Lanes;

  constructor(private readonly pipeline: Pipeline) {
    this.#lanes = new Lanes(pipeline.reportFault);
  }

  /** Resolves once the stanza is delivered, stored or bounced. */
  route(stanza: Element, from: Jid, origin: Origin): Promise<void> {
    const stamped = stanza.attrs.from === from.full
      ? stanza
      : withAttrs(stanza, { from: from.full });
    // An actor may be waiting for this answer while it holds up the sender's earlier stanzas.
    if (this.pipeline.requests.settle(stamped, from)) return Promise.resolve();
    return new Promise((resolve) => {
      this.#lanes.add(from.bare, () => this.pipeline.receive(stamped, from, { origin }));
      this.#lanes.add(from.bare, () => void resolve());
    });
  }
}

/** The stanzas of one link that are still on their way. */
export class InFlight {
  readonly #routing = new Set<Promise<void>>();
  #onRoom?: () => void;

  /** Returns a promise if the link must wait before it is read on. */
  add(routing: Promise<void>): Promise<void> | undefined {
    this.#routing.add(routing);
    void routing.then(() => {
      this.#routing.delete(routing);
      this.#onRoom?.();
    });
    if (this.#routing.size < IN_FLIGHT_LIMIT) return;
    return new Promise((resolve) => this.#onRoom = resolve);
  }

  /** Resolves when all that were added so far have arrived. */
  async caughtUp(): Promise<void> {
    await Promise.all(this.#routing);
  }
}
