import { type AttributeInput, xml } from "../../../xmpp/element.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { Timer } from "../../timers.ts";
import type { Peer } from "../networks.ts";
import { CLOSE_GRACE_MS, flushSoon, type Transport, type TransportListener } from "../transport.ts";
import { FRAMING_NS } from "../xml-stream.ts";
import { type Body, bodyText, type Reply, XBOSH_NS } from "./body.ts";
import { RequestWindow } from "./requests.ts";

/** What was agreed when the session was made. */
export interface Terms {
  readonly firstRid: number;
  readonly hold: number;
  readonly waitMs: number;
  readonly inactivityMs: number;
  /** The attributes of the first response. */
  readonly greeting: AttributeInput;
}

const encoder = new TextEncoder();

/** A BOSH session, which looks to its stream like a WebSocket. */
export class BoshTransport implements Transport {
  readonly framed = true;
  frameLimit?: number;
  readonly #requests: RequestWindow;
  readonly #silence = new Timer();
  readonly #flushWaiters: ((flushed: boolean) => void)[] = [];
  #listener?: TransportListener;
  #openFrame?: string;
  #output = "";
  #paused = false;
  #closing = false;
  #condition?: string;

  constructor(
    readonly peer: Peer,
    readonly secure: boolean,
    private readonly terms: Terms,
    private readonly onEnd: () => void,
  ) {
    this.#requests = new RequestWindow(terms.firstRid, terms.hold + 1, () => flushSoon(this));
  }

  get unread(): number {
    return this.#output.length;
  }

  /** Takes one of the session's requests. */
  take(rid: number | undefined, body: Body, response: Reply): void {
    if (rid === undefined || !this.#requests.add(rid, body, response)) {
      const condition = rid === undefined ? "bad-request" : "item-not-found";
      response.end(bodyText({ type: "terminate", condition }));
      return this.destroy();
    }
    if (!this.#closing) this.#silence.clear();
    this.#passOn();
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
  }

  write(frame: string): void {
    if (this.#closing || frame.startsWith("<open ") || frame.startsWith("<close ")) return;
    if (frame.startsWith("<stream:error")) this.#condition = "remote-stream-error";
    if (this.#output === "") flushSoon(this);
    this.#output += frame;
  }

  /** Answers the requests that are due. */
  flush(): void {
    if (!this.#listener) return;
    const { held } = this.#requests;
    // Output is kept from a broken connection, which may never be made again.
    while (held.length > 1 && !held[0].response) this.#answer("");
    if (this.#closing && held[0]?.response) return this.#terminate();
    if (this.#output !== "" && held[0]?.response) this.#answer(this.#takeOutput());
    while (held.length > this.terms.hold || held[0]?.isOverdue) this.#answer("");
    if (this.#requests.isAttended || this.#silence.isSet) return;
    this.#silence.set(this.terms.inactivityMs, () => this.destroy());
  }

  flushed(): Promise<boolean> {
    if (this.#closing || this.#output === "") return Promise.resolve(!this.#closing);
    return new Promise((resolve) => this.#flushWaiters.push(resolve));
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    // Not at once, since the stream may be in the middle of a frame.
    queueMicrotask(() => this.#passOn());
  }

  close(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.#silence.set(CLOSE_GRACE_MS, () => this.destroy());
    this.resume();
  }

  destroy(): void {
    const listener = this.#listener;
    this.#listener = undefined;
    this.#closing = true;
    this.#silence.clear();
    this.#requests.answerAll(bodyText({ type: "terminate", condition: this.#condition }));
    for (const resolve of this.#flushWaiters.splice(0)) resolve(false);
    this.onEnd();
    listener?.ended();
  }

  #passOn(): void {
    while (!this.#paused || this.#closing) {
      const request = this.#requests.next();
      if (!request?.body) break;
      const { body } = request;
      request.body = undefined;
      request.timer.set(this.terms.waitMs, () => {
        request.isOverdue = true;
        this.flush();
      });
      for (const frame of this.#framesOf(body)) this.#listener?.data(encoder.encode(frame));
      if (body.fault) this.#listener?.violated(body.fault);
    }
    flushSoon(this);
  }

  #framesOf({ attrs = {}, frames }: Body): string[] {
    if (this.#openFrame === undefined) {
      const header = { "to": attrs.to, "from": attrs.from, "xml:lang": attrs["xml:lang"] };
      this.#openFrame = serialize(xml("open", { ...header, xmlns: FRAMING_NS, version: "1.0" }));
      return [this.#openFrame, ...frames];
    }
    const restart = attrs[`{${XBOSH_NS}}restart`];
    if (restart === "true" || restart === "1") return [this.#openFrame];
    return attrs.type === "terminate" ? [...frames, `<close xmlns="${FRAMING_NS}"/>`] : frames;
  }

  #answer(content: string): void {
    const isFirst = this.#requests.held[0].rid === this.terms.firstRid;
    this.#requests.answerOldest(bodyText(isFirst ? this.terms.greeting : {}, content));
  }

  #terminate(): void {
    const attrs = { type: "terminate", condition: this.#condition };
    this.#requests.answerOldest(bodyText(attrs, this.#takeOutput()));
    this.destroy();
  }

  #takeOutput(): string {
    const output = this.#output;
    this.#output = "";
    for (const resolve of this.#flushWaiters.splice(0)) resolve(true);
    return output;
  }
}
