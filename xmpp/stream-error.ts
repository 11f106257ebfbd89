/** Errors that end a stream (RFC 6120 §4.9). */

import { type Element, xml } from "./element.ts";

/** The namespace of the stream header, its features and its errors. */
export const STREAM_NS = "http://etherx.jabber.org/streams";

/** The namespace of stream error conditions. */
export const STREAM_ERRORS_NS = "urn:ietf:params:xml:ns:xmpp-streams";

/** A stream error condition. */
export type StreamErrorCondition =
  | "bad-format"
  | "bad-namespace-prefix"
  | "conflict"
  | "connection-timeout"
  | "host-gone"
  | "host-unknown"
  | "improper-addressing"
  | "internal-server-error"
  | "invalid-from"
  | "invalid-namespace"
  | "invalid-xml"
  | "not-authorized"
  | "not-well-formed"
  | "policy-violation"
  | "remote-connection-failed"
  | "reset"
  | "resource-constraint"
  | "restricted-xml"
  | "see-other-host"
  | "system-shutdown"
  | "undefined-condition"
  | "unsupported-encoding"
  | "unsupported-feature"
  | "unsupported-stanza-type"
  | "unsupported-version";

/** Thrown to close a stream. `text` is for people; `detail` is an application's own condition. */
export class StreamError extends Error {
  override readonly name = "StreamError";

  constructor(
    readonly condition: StreamErrorCondition,
    readonly text?: string,
    readonly detail?: Element,
  ) {
    super(text ?? condition);
  }

  /** The `<stream:error/>` element. */
  toElement(): Element {
    return xml(
      "error",
      { xmlns: STREAM_NS },
      xml(this.condition, { xmlns: STREAM_ERRORS_NS }),
      this.text !== undefined && xml("text", { xmlns: STREAM_ERRORS_NS }, this.text),
      this.detail,
    );
  }
}
