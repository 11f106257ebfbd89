import type { LinkProof } from "../../actors/contract/mod.ts";
import { type Element, text, xml } from "../../xmpp/element.ts";
import { prepareDomain } from "../../xmpp/jid.ts";
import { decodeSasl, SASL_NS, type SaslCondition } from "../../xmpp/sasl/mechanism.ts";
import { type ErrorCondition, errorElement } from "../../xmpp/stanza.ts";
import { STREAM_NS, StreamError } from "../../xmpp/stream-error.ts";
import { SM_NS } from "../net/acks.ts";
import { dialback, type Pair, pairIn } from "./dialback.ts";
import { LinkFailure } from "./failure.ts";
import type { Federation } from "./federation.ts";
import type { AcceptingTls } from "./link-tls.ts";
import {
  BIDI_FEATURE_NS,
  BIDI_NS,
  DIALBACK_FEATURE_NS,
  DIALBACK_NS,
  LIMITS_NS,
  TLS_NS,
} from "./namespaces.ts";
import { ServerLink } from "./server-link.ts";
import { reasonToClose, type Wire } from "./wire.ts";

/** Bounds the work that one connection can cause, and the domains that it can hold. */
const MOST_CLAIMS = 256;
/** RFC 6120 §6.4.5 allows two to five retries. */
const MOST_SASL_FAILURES = 3;

/** Takes a server that came to us through TLS and its proofs. */
export class Reception {
  readonly #link: ServerLink;
  #local = "";
  #claimed?: string;
  #claims = 0;
  #saslFailures = 0;

  constructor(
    private readonly wire: Wire,
    private readonly tls: AcceptingTls,
    private readonly federation: Federation,
    private readonly onProven: () => void,
  ) {
    this.#link = new ServerLink(wire, "in", federation);
  }

  /** Resolves when the link has ended. */
  async run(): Promise<void> {
    try {
      if (!this.wire.transport.secure) await this.#startTls();
      await this.#greet();
      this.#refuseUselessCertificate();
      this.#offer(this.#waysToProve());
      await this.#link.run((element) => this.#negotiate(element));
    } catch (error) {
      const reason = reasonToClose(error, this.federation.router.log);
      const { ip } = this.wire.peer;
      this.federation.router.log.debug("Server stream ended early", { ip, reason: reason.message });
      this.wire.close(reason);
    }
  }

  async #greet(): Promise<void> {
    const { attrs: { from, to = "", version = "" } } = await this.wire.next();
    const local = prepareDomain(to);
    if (!local || !this.federation.isLocal(local)) {
      throw new StreamError("host-unknown", "This server does not serve that domain");
    }
    this.#local = local;
    this.#claimed = prepareDomain(from ?? "");
    this.wire.answer({ from: local, to: this.#claimed });
    if (from && !this.#claimed) throw new StreamError("invalid-from");
    if (!/^1\.\d+$/.test(version)) throw new StreamError("unsupported-version");
  }

  async #startTls(): Promise<void> {
    await this.#greet();
    this.#offer([xml("starttls", { xmlns: TLS_NS }, xml("required"))]);
    const { name, ns } = await this.wire.next();
    if (name !== "starttls" || ns !== TLS_NS) {
      throw new StreamError("policy-violation", "Encryption is required: use STARTTLS");
    }
    this.wire.restart();
    this.wire.transport.startTls?.(`<proceed xmlns="${TLS_NS}"/>`, this.#local);
  }

  /** Merely offering no SASL would leave both operators without a reason. */
  #refuseUselessCertificate(): void {
    const { federation } = this;
    const remote = this.#claimed;
    // A peer with no certificate may have come only to check our own dialback key.
    if (!remote || !federation.needsCertificate(remote) || this.tls.chain.length === 0) return;
    const reason = this.#flawFor(remote);
    if (!reason) return;
    const ends = this.#link.endsOf({ local: this.#local, remote });
    federation.announce({ ...ends, event: "refused", reason });
    throw new StreamError("not-authorized", `Cannot accept ${remote}: ${reason}`);
  }

  #waysToProve(): Element[] {
    const mayWork = this.#claimed ? !this.#flawFor(this.#claimed) : this.tls.chain.length > 0;
    const external = xml("mechanisms", { xmlns: SASL_NS }, xml("mechanism", {}, "EXTERNAL"));
    const bidi = xml("bidi", { xmlns: BIDI_FEATURE_NS });
    // Dialback has no restart, so what follows it has to be offered now.
    return [...mayWork ? [external] : [], bidi, ...this.#alwaysOffered()];
  }

  #alwaysOffered(): Element[] {
    const bytes = String(this.federation.options.s2s_stanza_size_limit);
    return [
      xml("dialback", { xmlns: DIALBACK_FEATURE_NS }, xml("errors")),
      xml("sm", { xmlns: SM_NS }),
      xml("limits", { xmlns: LIMITS_NS }, xml("max-bytes", {}, bytes)),
    ];
  }

  #offer(features: Element[]): void {
    this.wire.send(xml("features", { xmlns: STREAM_NS }, features));
  }

  async #negotiate(element: Element): Promise<void> {
    const { ns, name } = element;
    const isUnproven = this.#link.grants.size === 0;
    if (++this.#claims > MOST_CLAIMS) throw new StreamError("policy-violation", "Too many claims");
    if (ns === DIALBACK_NS && name === "result") return this.#takeKey(element);
    if (ns === SASL_NS && name === "auth" && isUnproven) return await this.#takeAuth(element);
    if (ns === BIDI_NS) this.#link.bidirectional ||= isUnproven;
    else throw new StreamError(isUnproven ? "not-authorized" : "unsupported-stanza-type");
  }

  async #takeAuth(auth: Element): Promise<void> {
    if (auth.attrs.mechanism !== "EXTERNAL") return this.#failSasl("invalid-mechanism");
    let response = auth;
    if (text(auth) === "") {
      this.wire.send(xml("challenge", { xmlns: SASL_NS }, "="));
      response = await this.wire.next();
      if (response.ns !== SASL_NS || response.name !== "response") return this.#failSasl("aborted");
    }
    const identity = decodeSasl(text(response).trim());
    if (!identity) return this.#failSasl("incorrect-encoding");
    const named = new TextDecoder().decode(identity);
    const remote = named === "" ? this.#claimed : prepareDomain(named);
    if (!remote || remote !== (this.#claimed ?? remote)) return this.#failSasl("invalid-authzid");
    const pair = { local: this.#local, remote };
    const flaw = this.#flawFor(remote);
    if (flaw) {
      this.federation.announce({ ...this.#link.endsOf(pair), event: "refused", reason: flaw });
      return this.#failSasl("not-authorized");
    }
    this.wire.send(xml("success", { xmlns: SASL_NS }));
    this.wire.restart();
    await this.#greet();
    this.#offer(this.#alwaysOffered());
    this.#accept(pair, "certificate");
  }

  #failSasl(condition: SaslCondition): void {
    this.wire.send(xml("failure", { xmlns: SASL_NS }, xml(condition)));
    if (++this.#saslFailures < MOST_SASL_FAILURES) return;
    throw new StreamError("policy-violation", "Too many attempts to authenticate");
  }

  #takeKey(result: Element): void {
    const pair = pairIn(result);
    const { federation } = this;
    if (!federation.isLocal(pair.local)) return this.#answerKey(pair, "error", "item-not-found");
    const flaw = this.#flawFor(pair.remote);
    if (!flaw) {
      this.#answerKey(pair, "valid");
      return this.#accept(pair, "certificate");
    }
    if (federation.isLocal(pair.remote) || federation.needsCertificate(pair.remote)) {
      return this.#refuse(pair, flaw, "not-authorized");
    }
    // The stream is read on meanwhile, since it may carry other domains' stanzas.
    this.#dialBack(pair, text(result).trim()).catch((error) => {
      this.wire.close(reasonToClose(error, federation.router.log));
    });
  }

  async #dialBack(pair: Pair, key: string): Promise<void> {
    const verdict = await this.federation.verify(pair, this.wire, key);
    if (!this.wire.writable) return;
    if (verdict instanceof LinkFailure) {
      const { condition } = verdict.toStanzaError(pair.remote);
      return this.#refuse(
        pair,
        `dialback failed at ${verdict.summary}`,
        condition,
        "dialback failed",
      );
    }
    if (!verdict) return this.#refuse(pair, "its server does not know the dialback key");
    if (this.federation.needsCertificate(pair.remote)) {
      return this.#refuse(pair, "a reload has ruled out dialback", "not-authorized");
    }
    this.#answerKey(pair, "valid");
    this.#accept(pair, "dialback");
  }

  /** Without a condition, the key was wrong. The peer is told only `told`. */
  #refuse(pair: Pair, reason: string, condition?: ErrorCondition, told = reason): void {
    const text = `Cannot accept ${pair.remote}: ${told}`;
    this.federation.announce({ ...this.#link.endsOf(pair), event: "refused", reason });
    this.#answerKey(pair, condition ? "error" : "invalid", condition, text);
    if (this.#link.grants.size === 0) this.wire.close(new StreamError("not-authorized", text));
  }

  #answerKey(pair: Pair, type: string, condition?: ErrorCondition, text?: string): void {
    const error = condition && errorElement(condition, { text });
    this.wire.write(dialback("result", { from: pair.local, to: pair.remote, type }, error));
  }

  #accept(pair: Pair, proof: LinkProof): void {
    this.wire.allowStanzasOf(this.federation.options.s2s_stanza_size_limit);
    this.onProven();
    this.#link.grant({ ...pair, proof });
  }

  #flawFor(remote: string): string | undefined {
    if (this.federation.isLocal(remote)) return "that domain is one of this server's own";
    return this.federation.trust.flawOf(this.tls.chain, remote, "in");
  }
}
