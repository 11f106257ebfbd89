import { type Element, withAttrs } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { errorOf, isRequest, StanzaError } from "../../xmpp/stanza.ts";
import { Timer } from "../timers.ts";

interface OpenRequest extends PromiseWithResolvers<Element> {
  readonly to?: string;
  readonly timer: Timer;
}

const OPEN_REQUESTS_LIMIT = 50_000;

/** The iqs that actors have sent and wait to have answered. */
export class Requests {
  readonly #open = new Map<string, OpenRequest>();
  /** In a cluster, an answer may come in at another node than the one that waits for it. */
  relay?: {
    /** What this node's ids start with. */
    readonly idPrefix: string;
    /** Takes an answer whose id is another node's. */
    passOn(answer: Element, from: Jid): boolean;
  };

  /** Gives an iq an id, hands it to `send`, and resolves with its result. */
  make(iq: Element, timeoutMs: number, send: (iq: Element) => void): Promise<Element> {
    if (this.#open.size >= OPEN_REQUESTS_LIMIT) {
      return Promise.reject(new StanzaError("resource-constraint"));
    }
    const id = (this.relay?.idPrefix ?? "") + randomId();
    const to = parseJid(iq.attrs.to ?? "")?.full;
    const request = { ...Promise.withResolvers<Element>(), to, timer: new Timer() };
    this.#open.set(id, request);
    request.timer.set(timeoutMs, () => {
      this.#open.delete(id);
      request.reject(new StanzaError("remote-server-timeout"));
    });
    send(withAttrs(iq, { id }));
    return request.promise;
  }

  /** Takes a stanza if it answers an open request and comes from where that went. */
  settle(stanza: Element, from: Jid): boolean {
    if (stanza.name !== "iq" || isRequest(stanza)) return false;
    if (this.relay?.passOn(stanza, from)) return true;
    const id = stanza.attrs.id ?? "";
    const request = this.#open.get(id);
    if (!request || request.to !== from.full) return false;
    this.#open.delete(id);
    request.timer.clear();
    const error = errorOf(stanza);
    if (error) request.reject(error);
    else request.resolve(withAttrs(stanza, { from: from.full }));
    return true;
  }

  /** Fails all open requests, since the server stops. */
  abandon(): void {
    for (const request of this.#open.values()) {
      request.timer.clear();
      request.reject(new StanzaError("recipient-unavailable"));
    }
    this.#open.clear();
  }
}
