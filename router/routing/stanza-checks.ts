/** The rules of RFC 6120 §8 that hold for every stanza, so that no feature has to check them. */

import { CLIENT_NS, type Element, elements } from "../../xmpp/element.ts";
import { unportablePart } from "../../xmpp/portable.ts";
import { isRequest, StanzaError } from "../../xmpp/stanza.ts";

const IQ_TYPES = new Set(["get", "set", "result", "error"]);
const PRESENCE_TYPES = new Set([
  "error",
  "probe",
  "subscribe",
  "subscribed",
  "unavailable",
  "unsubscribe",
  "unsubscribed",
]);

/** Whether an element is a message, presence or iq. */
export function isStanza({ name, ns }: Element): boolean {
  return ns === CLIENT_NS && (name === "message" || name === "presence" || name === "iq");
}

/** What is wrong with a stanza, if anything. */
export function flawOf(stanza: Element): StanzaError | undefined {
  const { type, id } = stanza.attrs;
  if (stanza.name === "presence" && type !== undefined && !PRESENCE_TYPES.has(type)) {
    return badRequest("Unknown presence type");
  }
  if (stanza.name !== "iq") return undefined;
  if (!IQ_TYPES.has(type ?? "")) {
    return badRequest("An iq needs the type get, set, result or error");
  }
  if (id === undefined) return badRequest("An iq needs an id");
  if (isRequest(stanza) && elements(stanza).length !== 1) {
    return badRequest("A request needs exactly one child element");
  }
  return undefined;
}

/** Why a stanza that came over a connection must not reach other people's parsers, if so. */
export function hazardIn(stanza: Element): StanzaError | undefined {
  const part = unportablePart(stanza, CLIENT_NS);
  if (part === undefined) return undefined;
  return new StanzaError("policy-violation", { text: `Cannot relay the stanza: ${part}` });
}

function badRequest(text: string): StanzaError {
  return new StanzaError("bad-request", { text });
}
