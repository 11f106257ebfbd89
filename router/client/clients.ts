import { parseJid } from "../../xmpp/jid.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { ConnectionCounter } from "../net/networks.ts";
import type { Transport } from "../net/transport.ts";
import type { Router } from "../router.ts";
import { ClientStream } from "./client-stream.ts";
import { LoginGuard } from "./login-guard.ts";
import { Resumption } from "./resumption.ts";

/** All client connections, logged in or not. */
export class Clients {
  guard: LoginGuard;
  readonly resumption: Resumption;
  readonly #handBacks = new Set<Promise<void>>();
  readonly #streams = new Set<ClientStream>();
  readonly #counter = new ConnectionCounter();
  #closing?: StreamError;

  constructor(private readonly router: Router) {
    this.guard = new LoginGuard(router.layout.options);
    this.resumption = new Resumption(router);
  }

  accept(transport: Transport): void {
    const limit = this.router.layout.options.c2s_connections_per_address;
    const leave = this.#counter.admit(transport.peer, limit);
    const stream: ClientStream = new ClientStream(transport, this.router, () => {
      this.#streams.delete(stream);
      leave?.();
    });
    this.#streams.add(stream);
    if (this.#closing) stream.close(this.#closing);
    if (leave) return;
    this.router.log.debug("Too many connections from one address", { ip: transport.peer.ip });
    stream.close(new StreamError("policy-violation", "Too many connections from your address"));
  }

  /** Closes the session of a full JID, or every connection of a bare one except `spare`. */
  async disconnect(address: string, error: StreamError, spare?: string): Promise<void> {
    const jid = parseJid(address);
    if (!jid) return;
    const { sessions, cluster } = this.router;
    const bound = jid.resource === undefined ? sessions.of(jid.bare) : [sessions.holder(jid.full)];
    const ending = bound.map((session) => session?.facts.id !== spare && session?.close(error));
    this.closeStreamsOf(jid.full, error, spare);
    await Promise.all([...ending, cluster?.directory.closeStreamsOf(jid.full, error, spare)]);
  }

  /** Closes this node's connections that are logged in as an account, bound or not. */
  closeStreamsOf(account: string, error: StreamError, spare?: string): void {
    for (const stream of this.#streams) {
      const id = stream.session?.facts.id ?? stream.id;
      if (stream.account?.full === account && id !== spare) stream.close(error);
    }
  }

  /** Closes all streams without waiting for anything. */
  dropAll(error: StreamError): void {
    for (const stream of this.#streams) stream.close(error);
  }

  /** Follows a reload. */
  refresh(): void {
    const { layout } = this.router;
    if (!this.guard.follows(layout.options)) this.guard = new LoginGuard(layout.options);
    for (const stream of this.#streams) {
      if (stream.host && !layout.host(stream.host)) stream.close(new StreamError("host-gone"));
    }
    for (const session of this.resumption.hibernating) {
      if (!layout.host(session.host)) void session.close(new StreamError("host-gone"));
    }
  }

  /** Routes what clients have already sent, and closes their streams. */
  async closeAll(error: StreamError): Promise<void> {
    this.#closing = error;
    await Promise.all([...this.#streams].map((stream) => stream.closeInTurn(error)));
    await Promise.all(this.resumption.hibernating.map((session) => session.close(error)));
    await this.router.cluster?.deliveries.lastArrivals();
    await Promise.all(this.#handBacks);
  }

  /** Makes a stop wait for work that hands back messages which no session took. */
  finishBeforeStop(handBack: Promise<void>): Promise<void> {
    const done: Promise<void> = handBack.finally(() => this.#handBacks.delete(done));
    this.#handBacks.add(done);
    return done;
  }
}
