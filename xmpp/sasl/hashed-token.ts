/** The HT-SHA-256 mechanisms (draft-schmaus-kitten-sasl-ht), which prove a token in one message. */

import { HASHES, hmac } from "./hashes.ts";

/** Without channel binding. */
export const HT_UNBOUND = "HT-SHA-256-NONE";
/** With `tls-server-end-point`. */
export const HT_END_POINT = "HT-SHA-256-ENDP";

const encoder = new TextEncoder();

/** The parts of the client's message, or `undefined` if it is malformed. */
export function parseTokenLogin(
  data: Uint8Array,
): { username: string; proof: Uint8Array } | undefined {
  const gap = data.indexOf(0);
  const proof = data.slice(gap + 1);
  if (gap < 1 || proof.length !== HASHES["SHA-256"].bytes) return undefined;
  return { username: new TextDecoder().decode(data.subarray(0, gap)), proof };
}

/** What one side sends to show that it knows the token. */
export function tokenProof(
  side: "Initiator" | "Responder",
  token: string,
  binding: Uint8Array,
): Uint8Array {
  const signed = Uint8Array.from([...encoder.encode(side), ...binding]);
  return new Uint8Array(hmac("SHA-256", encoder.encode(token), signed));
}
