/** The elements of SASL negotiation (RFC 6120 §6). */

import { type Element, text, xml } from "../../xmpp/element.ts";
import { decodeSasl, encodeSasl, SASL_NS } from "../../xmpp/sasl/mechanism.ts";
import type { Authenticator, LoginStep } from "./authenticator.ts";

/** The stream feature. */
export function mechanismsElement(names: readonly string[]): Element {
  return xml("mechanisms", { xmlns: SASL_NS }, names.map((name) => xml("mechanism", {}, name)));
}

/** Hands a client's SASL element to the authenticator. */
export async function takeSasl(element: Element, authenticator: Authenticator): Promise<LoginStep> {
  if (element.name === "abort") return authenticator.refuse("aborted");
  const encoded = text(element).trim();
  const data = encoded === "" ? new Uint8Array() : decodeSasl(encoded);
  if (!data) return authenticator.refuse("incorrect-encoding");
  if (element.name === "response") return await authenticator.respond(data);
  if (element.name !== "auth") return authenticator.refuse("malformed-request");
  return await authenticator.begin(element.attrs.mechanism ?? "", encoded ? data : undefined);
}

/** The element that tells the client of a step. */
export function saslElement(step: LoginStep): Element {
  if (step.kind === "failure") {
    const explanation = step.text !== undefined && xml("text", {}, step.text);
    return xml("failure", { xmlns: SASL_NS }, xml(step.condition), explanation);
  }
  return xml(step.kind, { xmlns: SASL_NS }, step.data?.length ? encodeSasl(step.data) : undefined);
}
