/** The errors of XEP-0060. */

import { xml } from "../../../xmpp/element.ts";
import { type ErrorCondition, type ErrorType, StanzaError } from "../../../xmpp/stanza.ts";
import { PUBSUB_NS } from "./model.ts";

const ERRORS_NS = `${PUBSUB_NS}#errors`;

/** An error, with pubsub's own condition if there is a `detail`. */
export function refusal(
  condition: ErrorCondition,
  text: string,
  detail?: string,
  type?: ErrorType,
): StanzaError {
  const element = detail === undefined ? undefined : xml(detail, { xmlns: ERRORS_NS });
  return new StanzaError(condition, { text, type, detail: element });
}

/** The error for a feature that the engine lacks. */
export function unsupported(feature: string): StanzaError {
  return new StanzaError("feature-not-implemented", {
    text: `Cannot use "${feature}": it is not supported`,
    detail: xml("unsupported", { xmlns: ERRORS_NS, feature }),
  });
}

/** The error for a node that does not exist. */
export function noSuchNode(name: string): StanzaError {
  return refusal("item-not-found", `There is no node ${quote(name)}`);
}

/** Quotes the start of a peer's text. */
export function quote(text: string | undefined): string {
  return `"${text?.slice(0, 100) ?? ""}"`;
}
