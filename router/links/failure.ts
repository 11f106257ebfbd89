import type { LinkStep } from "../../actors/contract/mod.ts";
import { type ErrorCondition, StanzaError } from "../../xmpp/stanza.ts";

/** For the sender of a stanza, who is not told our addresses or the peer's words. */
const EXPLANATIONS: Readonly<Record<LinkStep, string>> = {
  dns: "it has no usable address",
  connect: "it does not take connections",
  stream: "it does not answer as an XMPP server for that domain",
  tls: "encryption could not be set up",
  certificate: "its certificate is not valid",
  authentication: "it did not accept this server",
};

const STEPS = Object.keys(EXPLANATIONS);

/** The other end closed, vanished or ran out of time. Nothing is left to tell it. */
export class LinkEnded extends Error {
  override readonly name = "LinkEnded";
}

/** A link could not be made. */
export class LinkFailure extends Error {
  override readonly name = "LinkFailure";

  constructor(readonly step: LinkStep, detail: string, readonly condition?: ErrorCondition) {
    super(detail);
  }

  get summary(): string {
    return `${this.step}: ${this.message}`;
  }

  /** Of several attempts, the one that got furthest says the most. */
  gotFurtherThan(other: LinkFailure): boolean {
    return STEPS.indexOf(this.step) > STEPS.indexOf(other.step);
  }

  /** The error for stanzas that waited (RFC 6120 §8.3.3.16 and §8.3.3.17). */
  toStanzaError(remote: string): StanzaError {
    const wasFound = this.step !== "dns" && this.step !== "connect";
    const usual = wasFound ? "remote-server-timeout" : "remote-server-not-found";
    const text = `Cannot reach ${remote}: ${EXPLANATIONS[this.step]}`;
    return new StanzaError(this.condition ?? usual, { text });
  }
}
