/** The part of SOCKS5 (RFC 1928) that XEP-0065 uses, as pure functions of the bytes so far. */

const VERSION = 5;
const NO_AUTHENTICATION = 0;
const NO_ACCEPTABLE_METHOD = 0xff;
const CONNECT = 1;
const IPV4_ADDRESS = 1;
const DOMAIN_NAME = 3;
const HASH_LENGTH = 40;
const NAME_OFFSET = 5;
const PORT_LENGTH = 2;

/** Reply codes. */
export const REPLIES = { granted: 0, notAllowed: 2, badCommand: 7, badAddress: 8 } as const;

/** No greeting and request together are longer. */
export const LONGEST_HANDSHAKE = 2 + 255 + NAME_OFFSET + HASH_LENGTH + PORT_LENGTH;

/** What a client's bytes amount to. `reply` is to be sent; after a refusal, the connection ends. */
export type Parsed<Value> =
  | { readonly kind: "incomplete" }
  | { readonly kind: "refused"; readonly reply: Uint8Array }
  | { readonly kind: "done"; readonly length: number; readonly value: Value };

const INCOMPLETE = { kind: "incomplete" } as const;

/** Reads the list of methods. The value is the reply. */
export function parseGreeting(bytes: Uint8Array): Parsed<Uint8Array> {
  const refused = { kind: "refused", reply: Uint8Array.of(VERSION, NO_ACCEPTABLE_METHOD) } as const;
  if (bytes.length > 0 && bytes[0] !== VERSION) return refused;
  if (bytes.length < 2 || bytes.length < 2 + bytes[1]) return INCOMPLETE;
  const length = 2 + bytes[1];
  if (!bytes.subarray(2, length).includes(NO_AUTHENTICATION)) return refused;
  return { kind: "done", length, value: Uint8Array.of(VERSION, NO_AUTHENTICATION) };
}

/** Reads a `CONNECT`. The value is the hash that names the stream; no other address is taken. */
export function parseRequest(bytes: Uint8Array): Parsed<string> {
  if (bytes.length < NAME_OFFSET) return INCOMPLETE;
  const [version, command, , addressType, nameLength] = bytes;
  if (version !== VERSION || command !== CONNECT) return refuse(REPLIES.badCommand);
  if (addressType !== DOMAIN_NAME || nameLength !== HASH_LENGTH) return refuse(REPLIES.badAddress);
  const length = NAME_OFFSET + HASH_LENGTH + PORT_LENGTH;
  if (bytes.length < length) return INCOMPLETE;
  const hash = String.fromCharCode(...bytes.subarray(NAME_OFFSET, NAME_OFFSET + HASH_LENGTH));
  if (!/^[0-9a-f]+$/i.test(hash)) return refuse(REPLIES.badAddress);
  return { kind: "done", length, value: hash };
}

/** The reply to a request that was taken. */
export function grantedReply(hash: string): Uint8Array {
  const name = new TextEncoder().encode(hash);
  return Uint8Array.of(VERSION, REPLIES.granted, 0, DOMAIN_NAME, HASH_LENGTH, ...name, 0, 0);
}

/** The reply to a request that was not. */
export function refusalReply(code: number): Uint8Array {
  return Uint8Array.of(VERSION, code, 0, IPV4_ADDRESS, 0, 0, 0, 0, 0, 0);
}

function refuse(code: number): Parsed<never> {
  return { kind: "refused", reply: refusalReply(code) };
}
