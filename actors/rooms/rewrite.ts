/** Offers long messages to the feature that shortens them, if there is one. */

import { messageOf } from "../contract/mod.ts";
import { children, type Element, text } from "../../xmpp/element.ts";
import {
  type AcceptedMessage,
  rewriteMessage,
  type RewriteThresholds,
  rewriteThresholds,
} from "./messages.ts";
import type { Room } from "./room.ts";

/** Remembers each service's thresholds, so that a short message costs no call. */
export class Rewriter {
  readonly #thresholds = new Map<string, RewriteThresholds>();

  /** Forgets the thresholds, which a new configuration may change. */
  reset(): void {
    this.#thresholds.clear();
  }

  /** The message to send in place of this one. Never rejects. */
  async rewrite(room: Room, message: Omit<AcceptedMessage, "room">): Promise<Element> {
    const { context, service, jid } = room;
    if (!context.canCall(rewriteMessage, service)) return message.stanza;
    try {
      const thresholds = this.#thresholds.get(service) ??
        await context.call(rewriteThresholds, { service }, service);
      this.#thresholds.set(service, thresholds);
      const bodies = children(message.stanza, "body").map(text);
      if (!bodies.some((body) => exceeds(body, thresholds))) return message.stanza;
      const rewritten = await context.call(rewriteMessage, { ...message, room: jid }, service);
      return rewritten ?? message.stanza;
    } catch (error) {
      context.log.warn("Cannot rewrite a message", { room: jid, error: messageOf(error) });
      return message.stanza;
    }
  }
}

function exceeds(body: string, { length, newlines, prefix }: RewriteThresholds): boolean {
  return body.length > length || (prefix !== undefined && body.startsWith(prefix)) ||
    body.split("\n").length > newlines;
}
