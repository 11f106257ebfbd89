/** Waits for the answers to iqs between occupants. */

import type { Context } from "../contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { unportablePart } from "../../xmpp/portable.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import { refusal } from "./errors.ts";
import type { Rooms } from "./feature.ts";

const TIMEOUT_MS = 20_000;
/** A client that joins may ask every occupant for an avatar at once. */
const MAX_PER_USER = 500;
/** Well below the actor's queue limit, so that unanswered iqs cannot stall the rooms. */
const MAX_IN_ALL = 5000;

/** Counts the iqs that are unanswered. */
export class IqRelay {
  readonly #byUser = new Map<string, number>();
  #total = 0;

  constructor(private readonly context: Context<Rooms>) {}

  /** Sends an iq for `user`, and returns the payload of its result. */
  async ask(user: string, iq: Element): Promise<Element | undefined> {
    if (this.#total >= MAX_IN_ALL || (this.#byUser.get(user) ?? 0) >= MAX_PER_USER) {
      throw refusal("resource-constraint", "Too many requests to occupants are unanswered");
    }
    this.#count(user, 1);
    try {
      const payload = payloadOf(await this.context.request(iq, TIMEOUT_MS));
      // The answer to an actor's request reaches it unchecked.
      if (payload && unportablePart(payload)) throw new StanzaError("policy-violation");
      return payload;
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      // The rest of an error may name the occupant's address or server.
      throw new StanzaError(error.condition, { type: error.details.type });
    } finally {
      this.#count(user, -1);
    }
  }

  #count(user: string, step: number): void {
    this.#total += step;
    const count = (this.#byUser.get(user) ?? 0) + step;
    if (count > 0) this.#byUser.set(user, count);
    else this.#byUser.delete(user);
  }
}
