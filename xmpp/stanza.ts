/** What RFC 6120 §8 says of every stanza: kinds, types, replies and errors. */

import { child, childText, type Element, elements, xml } from "./element.ts";

/** The namespace of stanza error conditions. */
export const STANZA_ERRORS_NS = "urn:ietf:params:xml:ns:xmpp-stanzas";

/** The three stanzas. */
export type StanzaKind = "message" | "presence" | "iq";

/** What the sender of a refused stanza may do about it. */
export type ErrorType = "auth" | "cancel" | "continue" | "modify" | "wait";

/** Each stanza error condition, with the type it has unless one is given. */
export const DEFAULT_ERROR_TYPES = {
  "bad-request": "modify",
  "conflict": "cancel",
  "feature-not-implemented": "cancel",
  "forbidden": "auth",
  "gone": "cancel",
  "internal-server-error": "cancel",
  "item-not-found": "cancel",
  "jid-malformed": "modify",
  "not-acceptable": "modify",
  "not-allowed": "cancel",
  "not-authorized": "auth",
  "payment-required": "auth",
  "policy-violation": "modify",
  "recipient-unavailable": "wait",
  "redirect": "modify",
  "registration-required": "auth",
  "remote-server-not-found": "cancel",
  "remote-server-timeout": "wait",
  "resource-constraint": "wait",
  "service-unavailable": "cancel",
  "subscription-required": "auth",
  "undefined-condition": "cancel",
  "unexpected-request": "wait",
} as const satisfies Record<string, ErrorType>;

/** A stanza error condition. */
export type ErrorCondition = keyof typeof DEFAULT_ERROR_TYPES;

/** The optional parts of a stanza error. */
export interface ErrorDetails {
  readonly type?: ErrorType;
  /** For people to read. */
  readonly text?: string;
  /** An application-specific condition. */
  readonly detail?: Element;
  /** Who refused. */
  readonly by?: string;
  /** The new address, for `gone` and `redirect`. */
  readonly uri?: string;
}

/** Thrown by a hook to refuse a stanza; the sender gets it as an error reply. */
export class StanzaError extends Error {
  override readonly name = "StanzaError";

  constructor(readonly condition: ErrorCondition, readonly details: ErrorDetails = {}) {
    super(details.text ?? condition);
  }

  /** The `<error/>` element. */
  toElement(): Element {
    return errorElement(this.condition, this.details);
  }
}

/** Builds an `<error/>` element. */
export function errorElement(condition: ErrorCondition, details: ErrorDetails = {}): Element {
  return xml(
    "error",
    { type: details.type ?? DEFAULT_ERROR_TYPES[condition], by: details.by },
    xml(condition, { xmlns: STANZA_ERRORS_NS }, details.uri),
    details.text !== undefined && xml("text", { xmlns: STANZA_ERRORS_NS }, details.text),
    details.detail,
  );
}

/** The error that a stanza carries, if it is of type `error`. */
export function errorOf(stanza: Element): StanzaError | undefined {
  if (stanza.attrs.type !== "error") return undefined;
  const error = child(stanza, "error");
  const named = elements(error).find((node) =>
    node.ns === STANZA_ERRORS_NS && Object.hasOwn(DEFAULT_ERROR_TYPES, node.name)
  );
  return new StanzaError((named?.name ?? "undefined-condition") as ErrorCondition, {
    type: error?.attrs.type as ErrorType | undefined,
    text: childText(error, "text", STANZA_ERRORS_NS),
  });
}

const MESSAGE_TYPES = new Set(["chat", "error", "groupchat", "headline"]);

/** The type with defaults applied: `normal` for a message, `available` for presence. */
export function stanzaType(stanza: Element): string {
  const type = stanza.attrs.type;
  if (stanza.name === "message") return type && MESSAGE_TYPES.has(type) ? type : "normal";
  return type ?? (stanza.name === "presence" ? "available" : "");
}

/** Whether this is an iq that needs an answer. */
export function isRequest(stanza: Element): boolean {
  return stanza.name === "iq" && (stanza.attrs.type === "get" || stanza.attrs.type === "set");
}

/** Errors and iq results are never answered, or two servers could bounce one for ever. */
export function mayBounce(stanza: Element): boolean {
  const type = stanza.attrs.type;
  return type !== "error" && !(stanza.name === "iq" && type === "result");
}

/** The first child element, which is the whole request of an iq. */
export function payloadOf(stanza: Element): Element | undefined {
  return stanza.children.find((node) => typeof node !== "string");
}

/** The result for an iq request. */
export function resultReply(request: Element, payload?: Element): Element {
  const { id, from, to } = request.attrs;
  return xml("iq", { type: "result", id, from: to, to: from }, payload);
}

/** The error reply for a stanza, given an `<error/>` element. */
export function errorReply(stanza: Element, error: Element): Element {
  const { id, from, to } = stanza.attrs;
  return xml(stanza.name, { type: "error", id, from: to, to: from }, error);
}
