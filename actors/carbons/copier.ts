/** Makes the copies. */

import { type Element, withAttrs, withChildren, withoutChildren, xml } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { errorElement, errorReply } from "../../xmpp/stanza.ts";
import { senderArchiveId, STANZA_ID_NS } from "../archive/messages.ts";
import { type Envelope, noteOf, type Outcome } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import type { CarbonsContext } from "./feature.ts";
import { CARBONS_NS, FORWARD_NS } from "./namespaces.ts";
import { type Direction, isEligible } from "./rules.ts";
import type { Subscribers } from "./subscribers.ts";

const REMEMBERED_MESSAGES = 20_000;
const MAX_ID_LENGTH = 128;

/** Shows a message to the sessions of its sender and recipient that do not have it. */
export class Copier {
  /** The latest eligible messages, by which an error about one is known. */
  readonly #recent = new LruMap<string, true>(REMEMBERED_MESSAGES);

  constructor(
    private readonly context: CarbonsContext,
    private readonly subscribers: Subscribers,
  ) {}

  copy(envelope: Envelope, outcome: Outcome): void {
    const { from, to, origin } = envelope;
    const message = withAttrs(envelope.stanza, { to });
    const isFromClient = origin.kind === "client";
    if (isFromClient) this.#copySent(message, envelope, outcome);
    if (isFromClient && bareOf(from) === bareOf(to)) return;
    if (outcome.refused && message.attrs.type !== "error") return;
    const sessions = this.#audience(message, "received", envelope, outcome);
    this.#write(sessions, "received", message);
  }

  #copySent(message: Element, envelope: Envelope, outcome: Outcome): void {
    const sessions = this.#audience(message, "sent", envelope, outcome);
    if (sessions.length === 0) return;
    this.#write(sessions, "sent", asInSendersArchive(message, envelope));
    // The router's own errors go straight back to the sender, past all observers.
    if (outcome.refused && message.attrs.type !== "error" && message.attrs.type !== "headline") {
      const isRemote = envelope.target === "remote";
      const error = errorElement(isRemote ? "remote-server-not-found" : "service-unavailable");
      this.#write(sessions, "received", errorReply(message, error));
    }
  }

  #audience(
    message: Element,
    direction: Direction,
    { from, to }: Envelope,
    { deliveredTo }: Outcome,
  ): string[] {
    const [own, peer] = direction === "sent" ? [from, to] : [to, from];
    const sessions = this.subscribers.of(bareOf(own));
    if (sessions.length === 0) return [];
    if (message.attrs.type === "error") {
      if (!this.#recent.has(keyOf(to, from, message))) return [];
    } else {
      if (!isEligible(message, direction, peer)) return [];
      this.#recent.set(keyOf(from, to, message), true);
    }
    return sessions.map(({ jid }) => jid).filter((jid) =>
      jid !== from && !deliveredTo.includes(jid)
    );
  }

  #write(sessions: readonly string[], direction: Direction, message: Element): void {
    const forwarded = xml("forwarded", { xmlns: FORWARD_NS }, message);
    const payload = xml(direction, { xmlns: CARBONS_NS }, forwarded);
    // A stanza of type "error" would need an <error/> of its own.
    const type = message.attrs.type === "error" ? undefined : message.attrs.type;
    for (const to of sessions) {
      this.context.write(to, [xml("message", { from: bareOf(to), to, type }, payload)]);
    }
  }
}

function keyOf(from: string, to: string, { attrs: { id = "" } }: Element): string {
  return `${bareOf(from)} ${bareOf(to)} ${id.slice(0, MAX_ID_LENGTH)}`;
}

/** Swaps the id of the recipient's archive for that of the sender's. */
function asInSendersArchive(message: Element, envelope: Envelope): Element {
  const stripped = withoutChildren(
    message,
    ({ name, ns, attrs }) =>
      name === "stanza-id" && ns === STANZA_ID_NS && attrs.by === bareOf(envelope.to),
  );
  const id = noteOf(envelope, senderArchiveId);
  const by = bareOf(envelope.from);
  return withChildren(stripped, id && xml("stanza-id", { xmlns: STANZA_ID_NS, by, id }));
}
