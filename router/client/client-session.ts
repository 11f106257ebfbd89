import type { Origin, Session } from "../../actors/contract/mod.ts";
import { deliverBacklog, type SessionName } from "../../actors/contract/stream-messages.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Router } from "../router.ts";
import type { Pending } from "../routing/lane.ts";
import type { Source } from "../routing/passage.ts";
import type { BoundSession } from "../sessions.ts";
import { waitAtMost } from "../timers.ts";
import type { ClientStream } from "./client-stream.ts";
import { isAnswered } from "./features-of.ts";
import type { Management } from "./management.ts";
import { handBack } from "./outgoing.ts";
import { Outlet } from "./outlet.ts";

const LAST_STANZA_MS = 2000;

/** A client with a bound resource: the sender of its stanzas, and the recipient of others'. */
export class ClientSession implements BoundSession, Source {
  facts: Session;
  origin: Origin;
  management?: Management;
  hibernating = false;
  readonly bare: string;
  readonly host: string;
  readonly outlet: Outlet;
  #ended?: Promise<void>;

  /** `stream` is its latest connection, which may be gone. */
  constructor(readonly jid: Jid, public stream: ClientStream, private readonly router: Router) {
    const { id, peer: { ip, unlimited } } = stream;
    this.bare = jid.bare;
    this.host = jid.domain;
    this.facts = { id, jid: jid.full, ip, since: Date.now(), priority: 0 };
    this.origin = { kind: "client", id, host: jid.domain, jid: jid.full, ip, unlimited };
    this.outlet = new Outlet(this, router);
  }

  get name(): SessionName {
    return { jid: this.jid.full, session: this.facts.id };
  }

  get reachable(): boolean {
    return this.hibernating || this.stream.writable;
  }

  /** Goes on over a new connection. */
  attach(stream: ClientStream): void {
    const { ip, unlimited } = stream.peer;
    this.stream = stream;
    this.origin = { ...this.origin, ip, unlimited };
    stream.adopt(this);
  }

  /** Routes a stanza of this client, under its own name. */
  submit(stanza: Element): Pending {
    const { from } = stanza.attrs;
    if (from !== undefined && from !== this.jid.full) {
      const claimed = parseJid(from)?.full;
      if (claimed !== this.jid.full && claimed !== this.bare) throw new StreamError("invalid-from");
    }
    this.outlet.heard(stanza);
    const language = stanza.name === "iq" ? undefined : this.stream.language;
    const stamped = withAttrs(stanza, {
      "from": this.jid.full,
      "xml:lang": stanza.attrs["xml:lang"] ?? language,
    });
    return this.router.pipeline.receive(stamped, this.jid, this);
  }

  send(stanza: Element, wire?: string): void {
    if (wire === undefined) this.outlet.write(stanza);
    else this.outlet.deliver(stanza, wire);
  }

  reply(stanza: Element): void {
    this.outlet.reply(stanza);
  }

  flushed(): Promise<boolean> {
    return this.outlet.flushed();
  }

  beganTakingMessages(): void {
    if (isAnswered(this.router.layout, deliverBacklog, this.host)) void this.outlet.followBacklog();
  }

  async close(error: StreamError): Promise<void> {
    this.hibernating = false;
    this.stream.close(error);
    // The wait is limited, since the stanza on its way may be the very one that asked for this.
    await waitAtMost(LAST_STANZA_MS, this.stream.caughtUp());
    await this.end();
  }

  /** Gives up the full JID. Resolves once the actors know, and have what the client never took. */
  end(): Promise<void> {
    return this.#ended ??= this.router.clients.finishBeforeStop(this.#leave());
  }

  async #leave(): Promise<void> {
    const { router, management } = this;
    router.clients.resumption.forget(this);
    management?.disconnected();
    const lost = [...management?.ledger.abandon() ?? [], ...this.outlet.abandon()];
    await Promise.all([router.sessions.remove(this), handBack(lost, this.jid, router)]);
  }
}
