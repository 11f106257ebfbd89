/** Which of an account's sessions hear of its roster (RFC 6121 §2.1.6). */

import { type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import type { Context, Session } from "../contract/mod.ts";
import type { feature } from "./feature.ts";

const INTERESTED = "interested:";

/** Writes to sessions without waiting, so that a slow one holds up nobody's roster. */
export class Audience {
  readonly #context: Context<typeof feature>;

  constructor(context: Context<typeof feature>) {
    this.#context = context;
    const live = new Set(Array.from(context.sessions.all(), ({ id }) => INTERESTED + id));
    for (const [key] of context.memory.entries(INTERESTED)) {
      if (!live.has(key)) context.memory.delete(key);
    }
  }

  /** A session asked for the roster, and gets pushes from now on. */
  add(jid: string, sessionId: string): void {
    if (this.#context.sessions.get(jid)?.id !== sessionId) return;
    this.#context.memory.set(INTERESTED + sessionId, true);
  }

  /** A session ended. */
  remove(session: Session): void {
    if (this.#isInterested(session)) this.#context.memory.delete(INTERESTED + session.id);
  }

  /** Sends a roster push to the interested sessions. */
  push(owner: string, query: Element): void {
    for (const session of this.#context.sessions.of(owner)) {
      if (!this.#isInterested(session)) continue;
      const push = xml("iq", { type: "set", id: randomId(), to: session.jid }, query);
      this.#context.write(session.jid, [push]);
    }
  }

  /** A request goes to the available sessions; an answer or a cancellation also to the interested. */
  deliver(owner: string, stanza: Element): void {
    const isRequest = stanza.attrs.type === "subscribe";
    for (const session of this.#context.sessions.of(owner)) {
      if (session.presence || (!isRequest && this.#isInterested(session))) {
        this.#context.write(session.jid, [stanza]);
      }
    }
  }

  #isInterested(session: Session): boolean {
    return this.#context.memory.get(INTERESTED + session.id) !== undefined;
  }
}
