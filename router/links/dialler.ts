import type { Socket } from "node:net";
import type { LinkStep, StepReport } from "../../actors/contract/mod.ts";
import { child, type Element, xml } from "../../xmpp/element.ts";
import { IpSet } from "../../xmpp/ip-set.ts";
import { STREAM_NS } from "../../xmpp/stream-error.ts";
import { SocketTransport } from "../net/socket-transport.ts";
import type { CoreOptions } from "../options.ts";
import { Timer } from "../timers.ts";
import { mayDial } from "./address-guard.ts";
import { connectToAny, keepAlive, showAddress } from "./connect.ts";
import type { Pair } from "./dialback.ts";
import { LinkEnded, LinkFailure } from "./failure.ts";
import type { Federation } from "./federation.ts";
import { DiallingTls, SERVER_ALPN } from "./link-tls.ts";
import { SERVER_NS, TLS_NS } from "./namespaces.ts";
import type { Endpoint } from "./options.ts";
import { overrideFor, Resolver } from "./resolver.ts";
import { reasonToClose, Wire } from "./wire.ts";

/** What a server answers to our header. */
export interface Greeting {
  readonly streamId: string;
  readonly features: Element;
}

/** An encrypted stream to a server that has yet to learn who we are. */
export interface Contact extends Greeting {
  readonly wire: Wire;
  readonly pair: Pair;
  /** Its certificate proves its domain. */
  readonly certified: boolean;
}

/** While there are more endpoints to try, one gets this part of the time that is left. */
const SHARE_OF_TIME = 1 / 3;

/** Opens a stream, or opens it anew. */
export async function greet(wire: Wire, { local, remote }: Pair): Promise<Greeting> {
  wire.open({ from: local, to: remote });
  const { attrs: { id, version } } = await wire.next();
  if (!version) throw new LinkEnded("the peer speaks XMPP from before version 1.0");
  const features = await wire.next();
  if (features.ns !== STREAM_NS || features.name !== "features" || !id) {
    throw new LinkEnded("the peer sent no stream id or no features");
  }
  return { streamId: id, features };
}

/** One attempt to reach a domain, at each of its endpoints in turn. */
export class Dialler {
  readonly #options: CoreOptions;
  readonly #cancelled = new AbortController();
  #step: LinkStep = "dns";

  constructor(
    private readonly federation: Federation,
    private readonly pair: Pair,
    private readonly report: (report: StepReport) => void = () => {},
  ) {
    this.#options = federation.options;
  }

  /** Resolves with what `use` makes of the first contact that suits it, or with a `LinkFailure`. */
  async reach<Result>(use: (contact: Contact) => Promise<Result>): Promise<Result | LinkFailure> {
    const deadline = performance.now() + this.#options.s2s_timeout;
    const override = overrideFor(this.pair.remote, this.#options);
    const failures: LinkFailure[] = [];
    const endpoints = override ? [override] : await this.#lookUp().catch((error) => {
      failures.push(this.#failure(error));
      return [];
    });
    for (const endpoint of endpoints) {
      const share = endpoint === endpoints.at(-1) ? 1 : SHARE_OF_TIME;
      const patience = new AbortController();
      const timer = new Timer();
      timer.set((deadline - performance.now()) * share, () => patience.abort());
      try {
        const signal = AbortSignal.any([patience.signal, this.#cancelled.signal]);
        const socket = await this.#connect(endpoint, endpoint === override, signal);
        return await this.#converse(socket, endpoint, signal, use);
      } catch (error) {
        failures.push(this.#failure(error));
      } finally {
        timer.clear();
      }
    }
    return failures.reduce((best, next) => next.gotFurtherThan(best) ? next : best);
  }

  cancel(): void {
    this.#cancelled.abort();
  }

  #lookUp(): Promise<Endpoint[]> {
    return new Resolver(this.#options, this.#cancelled.signal).endpointsOf(this.pair.remote);
  }

  async #connect(endpoint: Endpoint, isOverride: boolean, signal: AbortSignal): Promise<Socket> {
    const { host, port } = endpoint;
    this.#step = "dns";
    const resolver = new Resolver(this.#options, signal);
    const found =
      await (isOverride ? resolver.addressesOfOverride(host) : resolver.addressesOf(host));
    if (found.length === 0) throw new LinkFailure("dns", `found no address for ${host}`);
    const allowed = new IpSet(this.#options.s2s_allowed_networks);
    const usable = found.filter((ip) => isOverride || mayDial(ip, this.pair, allowed));
    if (usable.length === 0) {
      const problem = `${host} is at ${found.join(", ")}, which is not public`;
      throw new LinkFailure("dns", `${problem}; s2s_allowed_networks can allow it`);
    }
    const source = isOverride ? " (s2sout_override)" : "";
    this.#passed(`${showAddress(host, port)} is at ${usable.join(", ")}${source}`, "connect");
    const socket = await connectToAny(usable, port, signal);
    keepAlive(socket);
    this.federation.dialled.add(socket);
    socket.once("close", () => this.federation.dialled.delete(socket));
    this.#passed(showAddress(socket.remoteAddress ?? host, port), "stream");
    return socket;
  }

  async #converse<Result>(
    socket: Socket,
    { directTls }: Endpoint,
    signal: AbortSignal,
    use: (contact: Contact) => Promise<Result>,
  ): Promise<Result> {
    const { federation, pair } = this;
    const tls = new DiallingTls(federation.router.certificates, pair);
    const peer = federation.router.networks.peer(socket.remoteAddress);
    const transport = new SocketTransport(socket, peer, tls);
    if (directTls) transport.useDirectTls(SERVER_ALPN);
    const wire = new Wire(transport, SERVER_NS, this.#options);
    const giveUp = (): void => {
      wire.close(new LinkEnded("the peer did not answer in time"));
      transport.destroy();
    };
    signal.addEventListener("abort", giveUp);
    try {
      if (directTls) this.#step = "tls";
      else await this.#startTls(wire, transport);
      const chain = await tls.handshake(wire.ended);
      this.#passed(directTls ? "direct TLS" : "STARTTLS", "certificate");
      const certified = this.#judge(chain);
      wire.allowStanzasOf(this.#options.s2s_stanza_size_limit);
      const greeting = await greet(wire, pair);
      this.#step = "authentication";
      return await use({ ...greeting, wire, pair, certified });
    } catch (error) {
      const reason = reasonToClose(error, federation.router.log);
      wire.close(reason);
      throw reason;
    } finally {
      signal.removeEventListener("abort", giveUp);
    }
  }

  async #startTls(wire: Wire, transport: SocketTransport): Promise<void> {
    const { features } = await greet(wire, this.pair);
    this.#passed(`it serves ${this.pair.remote}`, "tls");
    if (!child(features, "starttls", TLS_NS)) throw new LinkEnded("the peer offers no STARTTLS");
    wire.send(xml("starttls", { xmlns: TLS_NS }));
    const { name, ns } = await wire.next();
    if (name !== "proceed" || ns !== TLS_NS) throw new LinkEnded("the peer refused STARTTLS");
    wire.restart();
    transport.startTls("", this.pair.local);
  }

  #judge(chain: readonly Uint8Array[]): boolean {
    const { remote } = this.pair;
    const flaw = this.federation.trust.flawOf(chain, remote, "out");
    if (flaw && this.federation.needsCertificate(remote)) throw new LinkEnded(flaw);
    this.#passed(flaw ? `${flaw}, which the config tolerates` : `valid for ${remote}`, "stream");
    return !flaw;
  }

  #passed(detail: string, next: LinkStep): void {
    this.report({ step: this.#step, ok: true, detail });
    this.#step = next;
  }

  #failure(error: unknown): LinkFailure {
    const failure = error instanceof LinkFailure
      ? error
      : new LinkFailure(this.#step, reasonToClose(error, this.federation.router.log).message);
    this.report({ step: failure.step, ok: false, detail: failure.message });
    return failure;
  }
}
