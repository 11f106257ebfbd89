import { createHash, timingSafeEqual } from "node:crypto";

/** Compares in a time that does not tell how much of a guess was right. */
export function isSameSecret(one: string, other: string): boolean {
  const digest = (text: string): Uint8Array => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}
