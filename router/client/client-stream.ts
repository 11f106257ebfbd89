import { traceOf } from "../../actors/contract/failure.ts";
import { CLIENT_NS, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import type { Jid } from "../../xmpp/jid.ts";
import type { ParserLimits } from "../../xmpp/parser.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Peer } from "../net/networks.ts";
import type { Transport } from "../net/transport.ts";
import { XmlStream } from "../net/xml-stream.ts";
import { bandwidthOf, type CoreOptions } from "../options.ts";
import type { Router } from "../router.ts";
import { Lane, type Pending, type Task } from "../routing/lane.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { Timer } from "../timers.ts";
import { ClientSession } from "./client-session.ts";
import { IdleWatch } from "./idle-watch.ts";
import { Negotiation } from "./negotiation.ts";

/** Reading pauses while this many elements wait for their turn. */
const INBOX_LIMIT = 16;

/** One client connection: takes its elements one at a time, and keeps it within its limits. */
export class ClientStream {
  readonly id = randomId();
  readonly xml: XmlStream;
  host?: string;
  language?: string;
  /** The bare JID that it logged in as. */
  account?: Jid;
  session?: ClientSession;
  readonly #negotiation: Negotiation;
  readonly #inbox: Lane;
  readonly #deadline = new Timer();
  #idleWatch?: IdleWatch;
  #inboxFull = false;
  #discarding = false;

  constructor(transport: Transport, private readonly router: Router, onGone: () => void) {
    const { options } = router.layout;
    const limits = parserLimits(options, options.c2s_unauthed_stanza_size_limit);
    this.xml = new XmlStream(transport, CLIENT_NS, limits, bandwidthOf(options, "c2s"));
    this.#negotiation = new Negotiation(this, router);
    this.#inbox = new Lane((error) => this.#fail(error), () => this.#inboxEmptied());
    this.#deadline.set(options.c2s_timeout, () => {
      this.close(new StreamError("connection-timeout", "Logging in took too long"));
    });
    this.xml.listen({
      opened: (header) => this.#inTurn(() => this.#negotiation.opened(header)),
      element: (element) => this.#receive(element),
      finished: () => this.#inTurn(() => void this.close()),
      failed: (error) => this.#inTurn(() => void this.#fail(error)),
      disconnected: () => {
        this.#stopTimers();
        // What it sent before it left is still routed.
        this.#inbox.add(() => {
          onGone();
          return void this.session?.end();
        });
      },
    });
  }

  get peer(): Peer {
    return this.xml.transport.peer;
  }

  get writable(): boolean {
    return !this.xml.closed;
  }

  /** Sends our stream header. */
  open(to?: string): void {
    const from = this.host;
    this.xml.open({
      from,
      to,
      id: randomId(),
      "version": "1.0",
      "xml:lang": this.language ?? "en",
    });
  }

  /** Notes a login, and lifts the size limit for the stream that follows. */
  loggedIn(account: Jid): void {
    const { options } = this.router.layout;
    this.account = account;
    this.xml.restart(parserLimits(options, options.c2s_stanza_size_limit));
  }

  /** Starts the session of a full JID that is free. */
  bind(jid: Jid): void {
    this.session = new ClientSession(jid, this, this.router);
    this.router.sessions.add(this.session);
    this.#deadline.clear();
    this.#idleWatch = new IdleWatch(this.router.layout.options.c2s_idle_timeout, {
      lastHeard: () => this.xml.held ? performance.now() : this.xml.lastHeard,
      probe: () => this.session?.send(ping(jid)),
      giveUp: () => this.close(new StreamError("connection-timeout")),
    });
  }

  /** Sends a serialised stanza, unless the client has left too much unread. */
  write(wire: string): void {
    if (this.xml.closed) return;
    const { transport } = this.xml;
    if (transport.unread <= this.router.layout.options.c2s_unread_limit) {
      return this.xml.sendStanza(wire);
    }
    this.router.log.warn("Client does not read", { jid: this.session?.jid.full, ip: this.peer.ip });
    this.close(new StreamError("resource-constraint", "Too much output was left unread"));
    transport.destroy();
  }

  async flushed(): Promise<boolean> {
    return this.writable && await this.xml.transport.flushed();
  }

  /** Closes now. Elements that still wait for their turn are dropped. */
  close(error?: StreamError): void {
    this.#discarding = true;
    this.#stopTimers();
    if (this.xml.closed) return;
    if (error) {
      const { condition, text } = error;
      this.router.log.debug("Stream error", { ip: this.peer.ip, condition, text });
    }
    if (!this.xml.isOpen) this.open();
    this.xml.close(error);
    this.#inbox.add(() => void this.session?.end());
  }

  /** Resolves when the elements that have arrived so far are dealt with. */
  caughtUp(): Promise<void> {
    return new Promise((resolve) => this.#inbox.add(() => void resolve()));
  }

  /** Closes after the elements that have arrived, and resolves once the actors know. */
  async closeInTurn(error: StreamError): Promise<void> {
    this.xml.hold();
    await this.caughtUp();
    this.close(error);
    await this.session?.end();
  }

  #receive(element: Element): void {
    const { session, router: { pipeline } } = this;
    // An actor may be waiting for this answer while it holds up the client's own stanzas.
    if (session && isStanza(element) && pipeline.requests.settle(element, session.jid)) return;
    const stream = this.xml.generation;
    this.#inTurn(() => stream === this.xml.generation ? this.#take(element) : undefined);
  }

  #take(element: Element): Pending {
    const { session } = this;
    const isOrdinary = session && isStanza(element) && !this.#negotiation.concerns(element);
    return isOrdinary ? session.submit(element) : this.#negotiation.take(element);
  }

  #inTurn(task: Task): void {
    this.#inbox.add(() => this.#discarding ? undefined : task());
    if (this.#inboxFull || this.#inbox.length < INBOX_LIMIT) return;
    this.#inboxFull = true;
    this.xml.hold();
  }

  #inboxEmptied(): void {
    if (!this.#inboxFull) return;
    this.#inboxFull = false;
    this.xml.release();
  }

  #fail(error: unknown): void {
    if (error instanceof StreamError) return this.close(error);
    this.router.log.error("Client stream failed", { error: traceOf(error) });
    this.close(new StreamError("internal-server-error"));
  }

  #stopTimers(): void {
    this.#deadline.clear();
    this.#idleWatch?.stop();
  }
}

function parserLimits(options: CoreOptions, stanzaBytes: number): ParserLimits {
  const { stanza_depth_limit: depth, stanza_attribute_limit: attributes } = options;
  return { stanzaBytes, depth, attributes };
}

function ping({ domain, full }: Jid): Element {
  const request = xml("ping", { xmlns: "urn:xmpp:ping" });
  return xml("iq", { type: "get", id: randomId(), from: domain, to: full }, request);
}
