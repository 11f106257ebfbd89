import { traceOf } from "../../actors/contract/failure.ts";
import { CLIENT_NS, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import type { Jid } from "../../xmpp/jid.ts";
import type { ParserLimits } from "../../xmpp/parser.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { SM_NS } from "../net/acks.ts";
import type { Peer } from "../net/networks.ts";
import type { Transport } from "../net/transport.ts";
import { XmlStream } from "../net/xml-stream.ts";
import { bandwidthOf, type CoreOptions } from "../options.ts";
import type { Router } from "../router.ts";
import { Lane, type Pending, type Task } from "../routing/lane.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { Timer, waitAtMost } from "../timers.ts";
import { ClientSession } from "./client-session.ts";
import { foreignRequestSniffer } from "./foreign-requests.ts";
import { IdleWatch } from "./idle-watch.ts";
import { Negotiation } from "./negotiation.ts";

/** Reading pauses while this many elements wait for their turn. */
const INBOX_LIMIT = 16;
/** How long a stop waits for acks that are on their way. */
const LAST_ACK_MS = 1000;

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
  /** The client ended the stream or broke it, so its session is not kept. */
  #isOver = false;
  #deferred?: (Element | string)[];

  constructor(transport: Transport, private readonly router: Router, onGone: () => void) {
    const { options } = router.layout;
    const limits = parserLimits(options, options.c2s_unauthed_stanza_size_limit);
    this.xml = new XmlStream(transport, CLIENT_NS, limits, bandwidthOf(options, "c2s"));
    this.#negotiation = new Negotiation(this, router);
    this.#inbox = new Lane((error) => this.#fail(error), () => this.#inboxEmptied());
    this.#deadline.set(options.c2s_timeout, () => {
      this.close(new StreamError("connection-timeout", "Logging in took too long"));
    });
    this.xml.sniff = foreignRequestSniffer(transport, router);
    this.xml.listen({
      opened: (header) => this.#inTurn(() => this.#negotiation.opened(header)),
      element: (element) => this.#receive(element),
      finished: () => this.#endInTurn(() => void this.close()),
      failed: (error) => this.#endInTurn(() => void this.#fail(error)),
      disconnected: () => {
        this.#stopTimers();
        const isKept = this.#hibernate();
        // What it sent before it left is still routed.
        this.#inbox.add(() => {
          onGone();
          return void (isKept || this.session?.end());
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

  /** Notes a login, and lifts the size limit for what follows. */
  loggedIn(account: Jid, { restart }: { restart: boolean }): void {
    const { options } = this.router.layout;
    const limits = parserLimits(options, options.c2s_stanza_size_limit);
    this.account = account;
    if (restart) this.xml.restart(limits);
    else this.xml.setLimits(limits);
  }

  /** Starts the session of a full JID that is free. */
  bind(jid: Jid): ClientSession {
    const session = new ClientSession(jid, this, this.router);
    this.adopt(session);
    this.router.sessions.add(session);
    return session;
  }

  /** Carries a session from now on. */
  adopt(session: ClientSession): void {
    this.session = session;
    this.#deadline.clear();
    this.#idleWatch = new IdleWatch(this.router.layout.options.c2s_idle_timeout, {
      lastHeard: () => this.xml.held ? performance.now() : this.xml.lastHeard,
      probe: () => session.send(ping(session.jid)),
      giveUp: () => {
        this.#hibernate();
        this.letGo(new StreamError("connection-timeout"));
      },
    });
  }

  /** Closes now, and leaves a session that hibernates to its next connection. */
  letGo(error: StreamError): void {
    if (this.session?.hibernating && !this.#isOver) this.session = undefined;
    this.close(error);
  }

  /** Keeps all output back until `sendAheadOfDeferred`. */
  deferOutput(): void {
    this.#deferred = [];
  }

  sendAheadOfDeferred(elements: readonly Element[]): void {
    const output = [...elements, ...this.#deferred ?? []];
    this.#deferred = undefined;
    for (const item of output) {
      if (typeof item === "string") this.write(item);
      else this.send(item);
    }
  }

  /** Sends an element that is no stanza. */
  send(element: Element): void {
    if (this.#deferred) this.#deferred.push(element);
    else if (!this.xml.closed && this.#keepsUp()) this.xml.send(element);
  }

  /** Sends a serialised stanza, unless the client has left too much unread. */
  write(wire: string): void {
    if (this.xml.closed) return;
    if (this.#deferred) return void this.#deferred.push(wire);
    if (this.#keepsUp()) this.xml.sendStanza(wire);
  }

  /** Disconnects a client that has left too much unread. */
  #keepsUp(): boolean {
    const { transport } = this.xml;
    if (transport.unread <= this.router.layout.options.c2s_unread_limit) return true;
    this.router.log.warn("Client does not read", { jid: this.session?.jid.full, ip: this.peer.ip });
    this.close(new StreamError("resource-constraint", "Too much output was left unread"));
    transport.destroy();
    return false;
  }

  async flushed(): Promise<boolean> {
    return this.writable && await this.xml.transport.flushed();
  }

  /** Closes now. Elements that still wait for their turn are dropped. */
  close(error?: StreamError): void {
    this.#discarding = true;
    this.#stopTimers();
    if (!this.xml.closed) {
      if (error) {
        const { condition, text } = error;
        this.router.log.debug("Stream error", { ip: this.peer.ip, condition, text });
      }
      if (!this.xml.isOpen) this.open();
      this.xml.close(error);
    }
    this.session?.management?.disconnected();
    this.#inbox.add(() => void this.session?.end());
  }

  /** Resolves when the elements that have arrived so far are dealt with. */
  caughtUp(): Promise<void> {
    return new Promise((resolve) => this.#inbox.add(() => void resolve()));
  }

  /** Closes after the elements that have arrived, and resolves once the actors know. */
  async closeInTurn(error: StreamError): Promise<void> {
    const management = this.writable ? this.session?.management : undefined;
    if (management) await waitAtMost(LAST_ACK_MS, management.allAcknowledged());
    this.xml.hold();
    await this.caughtUp();
    this.close(error);
    await this.session?.end();
  }

  #receive(element: Element): void {
    const { session, router: { pipeline } } = this;
    // An actor may be waiting for an ack or an answer while it holds up the client's own stanzas.
    if (session?.management && element.ns === SM_NS && element.name === "a") {
      return session.management.acknowledge(element.attrs.h);
    }
    if (session && isStanza(element) && pipeline.requests.settle(element, session.jid)) {
      return this.#inTurn(() => void session.management?.ledger.countHandled());
    }
    const stream = this.xml.generation;
    this.#inTurn(() => stream === this.xml.generation ? this.#take(element) : undefined);
  }

  /** The count is told only in a later turn, and so not before the stanza has taken effect. */
  #take(element: Element): Pending {
    const { session } = this;
    if (!session || !isStanza(element)) return this.#negotiation.take(element);
    session.management?.ledger.countHandled();
    const isOrdinary = !this.#negotiation.concerns(element);
    return isOrdinary ? session.submit(element) : this.#negotiation.take(element);
  }

  #hibernate(): boolean {
    if (!this.session || this.#isOver || this.#discarding) return false;
    return this.router.clients.resumption.hibernate(this.session);
  }

  #endInTurn(task: Task): void {
    this.#isOver = true;
    this.#inTurn(task);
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
