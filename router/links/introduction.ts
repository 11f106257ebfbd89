/** What we say on a stream that we opened: who we are, or whether a key is the peer's. */

import type { LinkProof } from "../../actors/contract/mod.ts";
import { child, children, type Element, text, xml } from "../../xmpp/element.ts";
import { encodeSasl, SASL_NS } from "../../xmpp/sasl/mechanism.ts";
import { STANZA_ERRORS_NS } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { answersOurs, dialback, type DialbackKeys } from "./dialback.ts";
import { type Contact, greet } from "./dialler.ts";
import { LinkEnded, LinkFailure } from "./failure.ts";
import { BIDI_FEATURE_NS, BIDI_NS } from "./namespaces.ts";
import { describeError, type Wire } from "./wire.ts";

/** A stream on which the peer has accepted our domain. */
export interface Introduction {
  readonly wire: Wire;
  readonly proof: LinkProof;
  /** How we proved our own domain. */
  readonly method: "SASL EXTERNAL" | "dialback";
  readonly bidirectional: boolean;
  /** The last that the peer offered. */
  readonly features: Element;
}

/** Proves our domain by certificate, or else by dialback. */
export async function introduce(contact: Contact, keys: DialbackKeys): Promise<Introduction> {
  const { wire, pair, features, certified } = contact;
  const bidirectional = child(features, "bidi", BIDI_FEATURE_NS) !== undefined;
  if (bidirectional) wire.send(xml("bidi", { xmlns: BIDI_NS }));
  const link = { wire, bidirectional, proof: certified ? "certificate" : "dialback" } as const;
  if (!await tryCertificate(contact)) {
    await proveByDialback(contact, keys);
    return ifSound({ ...link, method: "dialback", features });
  }
  wire.restart();
  const offered = (await greet(wire, pair)).features;
  return ifSound({ ...link, method: "SASL EXTERNAL", features: offered });
}

/** Asks the server that DNS names for a domain whether a key for our stream `id` came from it. */
export async function verifyKey(contact: Contact, id: string, key: string): Promise<boolean> {
  const { wire, pair } = contact;
  wire.write(dialback("verify", { from: pair.local, to: pair.remote, id }, key));
  const answer = await waitFor(wire, (element) => answersOurs(element, "verify", pair, id));
  wire.close();
  return answer.attrs.type === "valid";
}

/** A peer that always hangs up at once must meet the back-off. */
function ifSound(introduction: Introduction): Introduction {
  if (introduction.wire.isSound) return introduction;
  throw new LinkEnded("the peer closed the link as soon as it was made");
}

async function tryCertificate({ wire, pair, features }: Contact): Promise<boolean> {
  const mechanisms = children(child(features, "mechanisms", SASL_NS), "mechanism");
  if (!mechanisms.some((mechanism) => text(mechanism).trim() === "EXTERNAL")) return false;
  const identity = encodeSasl(new TextEncoder().encode(pair.local));
  wire.send(xml("auth", { xmlns: SASL_NS, mechanism: "EXTERNAL" }, identity));
  return (await waitFor(wire, ({ ns }) => ns === SASL_NS)).name === "success";
}

async function proveByDialback(contact: Contact, keys: DialbackKeys): Promise<void> {
  const { wire, pair, streamId } = contact;
  wire.write(
    dialback("result", { from: pair.local, to: pair.remote }, keys.keyFor(pair, streamId)),
  );
  const answer = await waitFor(wire, (element) => answersOurs(element, "result", pair));
  if (answer.attrs.type === "valid") return;
  const refusal = `the peer accepted neither our certificate nor dialback for ${pair.local}`;
  if (answer.attrs.type === "invalid") {
    // XEP-0220 §2.1.1 names this error.
    throw new LinkFailure("authentication", refusal, "internal-server-error");
  }
  const error = answer.children.find((node) => typeof node !== "string");
  throw new LinkFailure("authentication", `${refusal}: ${describeError(error, STANZA_ERRORS_NS)}`);
}

/** Answers to questions that we did not ask count for nothing. */
async function waitFor(wire: Wire, isAnswer: (element: Element) => boolean): Promise<Element> {
  while (true) {
    const element = await wire.next();
    if (isAnswer(element)) return element;
    if (isStanza(element)) throw new StreamError("not-authorized", "Authentication is not over");
  }
}
