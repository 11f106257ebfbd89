import type { LinkEnds, LinkProof, LinkStatus } from "../../actors/contract/mod.ts";
import { child, childText, type Element } from "../../xmpp/element.ts";
import { domainOf, parseJid, prepareDomain } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { errorElement, errorReply, mayBounce, StanzaError } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { SM_NS } from "../net/acks.ts";
import type { Parcel } from "../routing/outlet.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { Timer } from "../timers.ts";
import { dialback, keyOf, type Pair } from "./dialback.ts";
import { LinkEnded } from "./failure.ts";
import type { Federation } from "./federation.ts";
import { InFlight } from "./intake.ts";
import { LinkAcks } from "./link-acks.ts";
import { DIALBACK_NS, LIMITS_NS } from "./namespaces.ts";
import { reasonToClose, type Wire } from "./wire.ts";

/** Takes the elements by which a peer that came to us proves who it is. */
export type Negotiator = (element: Element) => Promise<void> | void;

/** A pair of domains that a link serves. */
export interface Grant extends Pair {
  readonly proof: LinkProof;
}

/** An encrypted stream with another server, whoever opened it. */
export class ServerLink {
  bidirectional = false;
  readonly grants = new Map<string, Grant>();
  readonly #provenDomains = new Set<string>();
  readonly #inFlight = new InFlight();
  readonly #acks: LinkAcks;
  readonly #idle = new Timer();
  readonly #since = Date.now();
  readonly #closed = Promise.withResolvers<void>();
  #isOver = false;
  #lastUsed = performance.now();
  #peerStanzaBytes = Infinity;
  #sent = 0;
  #received = 0;

  constructor(
    readonly wire: Wire,
    readonly direction: "in" | "out",
    private readonly federation: Federation,
  ) {
    this.#acks = new LinkAcks(wire, this.#inFlight, federation.options.s2s_timeout);
  }

  get maySend(): boolean {
    return this.direction === "out" || this.bidirectional;
  }

  /** One row for each pair of domains. */
  get statuses(): LinkStatus[] {
    return [...this.grants.values()].map((grant) => ({
      ...this.endsOf(grant),
      state: "open",
      since: this.#since,
      proof: grant.proof,
      bidirectional: this.bidirectional,
      acknowledged: this.#acks.state === "on",
      sent: this.#sent,
      received: this.#received,
      queued: this.#acks.keptCount,
    }));
  }

  endsOf({ local, remote }: Pair): LinkEnds {
    return { kind: "server", direction: this.direction, local, remote, ip: this.wire.peer.ip };
  }

  /** Makes use of what the peer of a link that we dialled offers. */
  adopt(features: Element): void {
    if (child(features, "sm", SM_NS)) this.#acks.ask();
    const limit = Number(childText(child(features, "limits", LIMITS_NS), "max-bytes"));
    if (limit > 0) this.#peerStanzaBytes = limit;
  }

  /** Notes a proof, and starts to carry the pair's stanzas. */
  grant(grant: Grant): void {
    if (this.#isOver || this.grants.has(keyOf(grant))) return;
    this.grants.set(keyOf(grant), grant);
    if (this.direction === "in" || this.bidirectional) this.#provenDomains.add(grant.remote);
    this.#watchIdleness();
    this.federation.opened(this, grant);
  }

  send(parcel: Parcel): StanzaError | undefined {
    const { s2s_queue_limit, s2s_stanza_size_limit } = this.federation.options;
    const largest = Math.min(this.#peerStanzaBytes, s2s_stanza_size_limit);
    // The peer would close the link, and take other people's stanzas with it.
    if (parcel.text.length * 3 > largest && new Blob([parcel.text]).size > largest) {
      return new StanzaError("policy-violation", { text: `Too large for ${parcel.to}` });
    }
    if (Math.max(this.wire.transport.unread, this.#acks.keptBytes) > s2s_queue_limit) {
      return new StanzaError("resource-constraint", { text: `${parcel.to} does not keep up` });
    }
    this.wire.write(parcel.text);
    this.#acks.noteSent(parcel);
    this.#sent++;
    this.#lastUsed = performance.now();
  }

  /** Reads until the link ends, and closes it. */
  async run(negotiate: Negotiator = (element) => this.#declineProof(element)): Promise<void> {
    try {
      while (true) await this.#take(await this.wire.next(), negotiate);
    } catch (error) {
      const reason = reasonToClose(error, this.federation.router.log);
      this.#isOver = true;
      this.#idle.clear();
      const farewell = this.#acks.acknowledgeAll();
      this.federation.closed(this, reason, this.#acks.end());
      await farewell;
      this.wire.close(reason);
      this.#closed.resolve();
    }
  }

  /** Closes once what has been read is routed and acknowledged. */
  closeInTurn(error: StreamError): Promise<void> {
    this.wire.stopReading(error);
    return this.#closed.promise;
  }

  #take(element: Element, negotiate: Negotiator): Promise<void> | void {
    const { wire, federation } = this;
    if (isStanza(element)) return this.#takeStanza(element);
    // Answers that nobody reads must not pile up.
    if (wire.transport.unread > 2 * federation.options.s2s_queue_limit) {
      throw new StreamError("resource-constraint", "Too much output was left unread");
    }
    if (element.ns === SM_NS) return this.#acks.take(element, this.grants.size > 0);
    if (element.ns !== DIALBACK_NS) return negotiate(element);
    // Our own questions go over streams of their own, so this answers none of them.
    if (element.attrs.type !== undefined) return;
    if (element.name !== "verify") return negotiate(element);
    wire.write(federation.keys.answer(element));
  }

  #takeStanza(stanza: Element): Promise<void> | undefined {
    const { local, remote } = this.#checkDomains(stanza);
    this.#acks.noteReceived();
    this.#received++;
    this.#lastUsed = performance.now();
    const from = parseJid(stanza.attrs.from ?? "");
    if (!from) return void this.#bounceMalformed(stanza, { local, remote });
    const { id, peer: { ip, unlimited } } = this.wire;
    const origin = { kind: "server", id, host: local, jid: remote, ip, unlimited } as const;
    return this.#inFlight.add(this.federation.router.intake.route(stanza, from, origin));
  }

  #checkDomains({ attrs: { from = "", to = "" } }: Element): Pair {
    if (this.#provenDomains.size === 0) {
      throw new StreamError("not-authorized", "No domain may send on this stream");
    }
    const [remote, local] = [domainIn(from), domainIn(to)];
    if (!remote || !local) {
      throw new StreamError("improper-addressing", 'A stanza needs a valid "from" and "to"');
    }
    if (!this.#provenDomains.has(remote)) {
      throw new StreamError("invalid-from", `This stream has not proved ${remote}`);
    }
    if (!this.federation.isLocal(local)) {
      throw new StreamError("host-unknown", `This server does not serve ${local}`);
    }
    return { local, remote };
  }

  /** Servers differ on which names are valid, and one user's name must not end the link. */
  #bounceMalformed(stanza: Element, { local, remote }: Pair): void {
    if (!mayBounce(stanza)) return;
    const text = serialize(errorReply(stanza, errorElement("jid-malformed")));
    this.federation.dispatch({ from: local, to: remote, text, bounce: () => {} });
  }

  /** XEP-0288 lets a peer that we dialled try to add domains. It can dial us for those. */
  #declineProof({ ns, attrs: { from, to } }: Element): void {
    if (ns !== DIALBACK_NS) throw new StreamError("unsupported-stanza-type");
    const refusal = errorElement("not-acceptable");
    this.wire.write(dialback("result", { from: to, to: from, type: "error" }, refusal));
  }

  #watchIdleness(): void {
    const left = this.#lastUsed + this.federation.options.s2s_idle_timeout - performance.now();
    if (left > 0) return this.#idle.set(left, () => this.#watchIdleness());
    void this.#acks.acknowledgeAll().then(() => this.wire.sayGoodbye(new LinkEnded("idle")));
  }
}

function domainIn(address: string): string | undefined {
  return parseJid(address)?.domain ?? prepareDomain(domainOf(address));
}
