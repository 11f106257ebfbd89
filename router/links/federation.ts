import type { Socket } from "node:net";
import {
  type LinkEvent,
  type LinkStatus,
  OperatorError,
  type StepReport,
} from "../../actors/contract/mod.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Layout } from "../layout.ts";
import { ConnectionCounter } from "../net/networks.ts";
import { SocketTransport } from "../net/socket-transport.ts";
import type { CoreOptions } from "../options.ts";
import type { Router } from "../router.ts";
import type { Outlet, Parcel } from "../routing/outlet.ts";
import { waitAtMost } from "../timers.ts";
import { Admission } from "./admission.ts";
import { keepAlive } from "./connect.ts";
import { DialbackKeys, type Pair } from "./dialback.ts";
import { type Contact, Dialler } from "./dialler.ts";
import { Dispatcher } from "./dispatcher.ts";
import { LinkFailure } from "./failure.ts";
import { introduce, verifyKey } from "./introduction.ts";
import { AcceptingTls, SERVER_ALPN } from "./link-tls.ts";
import { SERVER_NS } from "./namespaces.ts";
import { Reception } from "./reception.ts";
import { type Grant, ServerLink } from "./server-link.ts";
import { Trust } from "./trust.ts";
import { WaitingRoom } from "./waiting-room.ts";
import { Wire } from "./wire.ts";

/** How long a stop waits for links that are being made. */
const LAST_DIAL_MS = 2000;

/** All links to other servers. */
export class Federation implements Outlet {
  keys = new DialbackKeys();
  trust = new Trust();
  /** The sockets that we dialled and that are open. */
  readonly dialled = new Set<Socket>();
  readonly #links = new Set<ServerLink>();
  readonly #diallers = new Set<Dialler>();
  readonly #admission = new Admission();
  readonly #verifiers = new ConnectionCounter();
  readonly #waiting = new WaitingRoom(this);
  readonly #dispatcher = new Dispatcher(this.#waiting);
  #verifying = 0;
  #stopping = false;

  constructor(readonly router: Router) {}

  get options(): CoreOptions {
    return this.router.layout.options;
  }

  get statuses(): LinkStatus[] {
    return [...[...this.#links].flatMap((link) => link.statuses), ...this.#waiting.statuses];
  }

  /** Reads the trusted authorities, and returns the function that puts them to use. */
  async load({ options }: Layout): Promise<() => void> {
    const trust = await Trust.load(options.s2s_trusted_cas);
    return () => this.trust = trust;
  }

  /** Follows a reload. */
  refresh(): void {
    for (const { grants, wire } of this.#links) {
      for (const { local, remote, proof } of grants.values()) {
        if (!this.isLocal(local)) wire.close(new StreamError("host-gone"));
        if (this.isLocal(remote) || (proof === "dialback" && this.needsCertificate(remote))) {
          wire.close(new StreamError("reset", "The rules for this link have changed"));
        }
      }
    }
  }

  isLocal(domain: string): boolean {
    return this.router.layout.domains.has(domain);
  }

  needsCertificate(remote: string): boolean {
    const { s2s_secure_auth, s2s_secure_domains, s2s_insecure_domains } = this.options;
    if (s2s_secure_domains.includes(remote)) return true;
    return s2s_secure_auth && !s2s_insecure_domains.includes(remote);
  }

  dispatch(parcel: Parcel): StanzaError | undefined {
    if (!this.#isOn || !this.router.layout.run.serving || this.#stopping) {
      const text = "This server does not talk to other servers";
      return new StanzaError("remote-server-not-found", { text });
    }
    if (this.isLocal(parcel.from)) return this.#dispatcher.dispatch(parcel);
    return new StanzaError("not-allowed", { text: "This server does not relay for others" });
  }

  /** Takes a connection from another server. */
  accept(socket: Socket, directTls: boolean): void {
    const { certificates, networks } = this.router;
    keepAlive(socket);
    const tls = new AcceptingTls(certificates);
    const transport = new SocketTransport(socket, networks.peer(socket.remoteAddress), tls);
    if (directTls) transport.useDirectTls(SERVER_ALPN);
    const wire = new Wire(transport, SERVER_NS, this.options);
    void this.#admission.admit(wire, this.options, (proven) => {
      return new Reception(wire, tls, this, proven).run();
    });
  }

  /** Makes a link for stanzas. */
  async dial(pair: Pair): Promise<LinkFailure | undefined> {
    const outcome = await this.#reach(pair, (contact) => introduce(contact, this.keys));
    if (outcome instanceof LinkFailure) {
      const ends = { kind: "server", direction: "out", ...pair } as const;
      if (!this.#stopping) this.announce({ ...ends, event: "failed", reason: outcome.summary });
      return outcome;
    }
    const link = new ServerLink(outcome.wire, "out", this);
    link.bidirectional = outcome.bidirectional;
    link.adopt(outcome.features);
    link.grant({ ...pair, proof: outcome.proof });
    void link.run();
  }

  /** Whether a dialback key that came over a wire is from the domain that it claims. */
  async verify(pair: Pair, { peer, streamId }: Wire, key: string): Promise<boolean | LinkFailure> {
    const { s2s_pending_limit, s2s_connections_per_address } = this.options;
    const leave = this.#verifying < s2s_pending_limit &&
      this.#verifiers.admit(peer, s2s_connections_per_address);
    if (!leave) return new LinkFailure("connect", "too many at once", "resource-constraint");
    this.#verifying++;
    try {
      return await this.#reach(pair, (contact) => verifyKey(contact, streamId, key));
    } finally {
      this.#verifying--;
      leave();
    }
  }

  /** Makes a link only to see how each step goes. */
  async probe(pair: Pair): Promise<StepReport[]> {
    const { layout, certificates } = this.router;
    const problem = (!this.#isOn && "federation is off, since s2s_ports is empty") ||
      (!this.isLocal(pair.local) && `"${pair.local}" is not a domain of this server`) ||
      (this.isLocal(pair.remote) && "it is a domain of this server");
    if (problem) throw new OperatorError(`Cannot link to "${pair.remote}": ${problem}`);
    if (!layout.run.serving) {
      for (const use of [await certificates.load(layout), await this.load(layout)]) use();
    }
    const reports: StepReport[] = [];
    await this.#reach(pair, async (contact) => {
      const { wire, method } = await introduce(contact, this.keys);
      reports.push({ step: "authentication", ok: true, detail: `${pair.local} by ${method}` });
      wire.close();
    }, (report) => reports.push(report));
    return reports;
  }

  announce(event: LinkEvent): void {
    this.router.linkEvents.announce(event);
  }

  /** A link has begun to serve a pair of domains. */
  opened(link: ServerLink, grant: Grant): void {
    this.#links.add(link);
    this.announce({ ...link.endsOf(grant), event: "opened", proof: grant.proof });
    this.#dispatcher.add(link, grant);
  }

  closed(link: ServerLink, { message: reason }: Error, unacknowledged: readonly Parcel[]): void {
    this.#links.delete(link);
    for (const grant of link.grants.values()) {
      this.announce({ ...link.endsOf(grant), event: "closed", proof: grant.proof, reason });
    }
    this.#dispatcher.remove(link, this.#stopping ? [] : unacknowledged);
  }

  /** Closes all links, after acknowledging what they brought. Stanzas that still wait are lost. */
  async stop(error: StreamError): Promise<void> {
    await waitAtMost(LAST_DIAL_MS, this.#waiting.attemptsEnded());
    this.#stopping = true;
    this.#admission.close(error);
    for (const dialler of this.#diallers) dialler.cancel();
    const stanzas = this.#waiting.abandon().length;
    if (stanzas > 0) this.router.log.warn("Stanzas still waited for a link", { stanzas });
    await Promise.all([...this.#links].map((link) => link.closeInTurn(error)));
  }

  get #isOn(): boolean {
    return this.options.s2s_ports.length + this.options.s2s_direct_tls_ports.length > 0;
  }

  async #reach<Result>(
    pair: Pair,
    use: (contact: Contact) => Promise<Result>,
    report?: (report: StepReport) => void,
  ): Promise<Result | LinkFailure> {
    const dialler = new Dialler(this, pair, report);
    if (this.#stopping) dialler.cancel();
    this.#diallers.add(dialler);
    try {
      return await dialler.reach(use);
    } finally {
      this.#diallers.delete(dialler);
    }
  }
}
