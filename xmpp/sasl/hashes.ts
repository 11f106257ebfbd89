/** The hash functions of SCRAM. */

import { createHash, createHmac, timingSafeEqual } from "node:crypto";

/** The hash of a SCRAM mechanism. */
export type ScramHash = "SHA-1" | "SHA-256";

/** Each hash's name in `node:crypto`, and the length of its output. */
export const HASHES = {
  "SHA-1": { algorithm: "sha1", bytes: 20 },
  "SHA-256": { algorithm: "sha256", bytes: 32 },
} as const;

/** `H` of RFC 5802. */
export function digest(hash: ScramHash, data: Uint8Array): Uint8Array {
  return createHash(HASHES[hash].algorithm).update(data).digest();
}

/** `HMAC` of RFC 5802. */
export function hmac(hash: ScramHash, key: Uint8Array, data: string | Uint8Array): Uint8Array {
  return createHmac(HASHES[hash].algorithm, key).update(data).digest();
}

/** Compares in a time that depends only on the lengths. */
export function sameBytes(left: Uint8Array, right: Uint8Array): boolean {
  return left.length === right.length && timingSafeEqual(left, right);
}
