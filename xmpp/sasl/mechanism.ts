/** What the SASL mechanisms share (RFC 4422, RFC 6120 §6). */

/** The namespace of SASL negotiation. */
export const SASL_NS = "urn:ietf:params:xml:ns:xmpp-sasl";

/** Why authentication failed (RFC 6120 §6.5). */
export type SaslCondition =
  | "aborted"
  | "account-disabled"
  | "credentials-expired"
  | "encryption-required"
  | "incorrect-encoding"
  | "invalid-authzid"
  | "invalid-mechanism"
  | "malformed-request"
  | "mechanism-too-weak"
  | "not-authorized"
  | "temporary-auth-failure";

/** The server's answer to one message. The caller decides whether `jid` may act as `authzid`. */
export type SaslStep =
  | { readonly kind: "challenge"; readonly data: Uint8Array }
  | {
    readonly kind: "success";
    readonly jid: string;
    readonly authzid?: string;
    readonly data?: Uint8Array;
  }
  | {
    readonly kind: "failure";
    readonly condition: SaslCondition;
    readonly username?: string;
    /** The two sides disagree on channel binding, and no secret was tried. */
    readonly unbindable?: boolean;
  };

/** The server side of one attempt to authenticate. After success or failure, every step fails. */
export interface Mechanism {
  /** Takes the client's next message. An empty first message gets an empty challenge. */
  step(data: Uint8Array): Promise<SaslStep>;
}

/** Answers one message, and names the stage for the next if there is one. */
export type Stage = (message: string) => Promise<{ step: SaslStep; next?: Stage }>;

const MAX_MESSAGE_BYTES = 8192;
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** A mechanism in which the client speaks first, in UTF-8. */
export function stagedMechanism(first: Stage): Mechanism {
  let stage: Stage | undefined = first;
  let started = false;
  return {
    async step(data: Uint8Array): Promise<SaslStep> {
      const lacksInitialResponse = !started && data.length === 0;
      started = true;
      if (lacksInitialResponse) return { kind: "challenge", data: new Uint8Array() };
      // Cleared before waiting, so that messages sent at once cannot each have a guess.
      const current = stage;
      stage = undefined;
      const message = decodeMessage(data);
      if (!current || message === undefined) return failure("malformed-request").step;
      const { step, next } = await current(message);
      stage = next;
      return step;
    },
  };
}

/** The outcome of a stage that fails. */
export function failure(condition: SaslCondition, username?: string): { step: SaslStep } {
  return { step: { kind: "failure", condition, ...(username !== undefined && { username }) } };
}

function decodeMessage(data: Uint8Array): string | undefined {
  if (data.length > MAX_MESSAGE_BYTES) return undefined;
  try {
    return decoder.decode(data);
  } catch {
    return undefined;
  }
}

/** Decodes canonical base64, without white space; `=` is empty. `undefined` if it is not that. */
export function decodeSasl(text: string): Uint8Array | undefined {
  if (text === "=") return new Uint8Array();
  if (/\s/.test(text)) return undefined;
  try {
    return Uint8Array.fromBase64(text, { lastChunkHandling: "strict" });
  } catch {
    return undefined;
  }
}

/** Encodes as base64; no bytes are `=`. */
export function encodeSasl(bytes: Uint8Array): string {
  return bytes.length === 0 ? "=" : bytes.toBase64();
}
