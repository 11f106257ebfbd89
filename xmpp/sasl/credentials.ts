/** Turns passwords into SCRAM credentials. Apart from scram.ts, as SASLprep's tables are large. */

import defer * as saslprep from "@mongodb-js/saslprep";
import { digest, HASHES, hmac, sameBytes, type ScramHash } from "./hashes.ts";
import type { ScramCredentials } from "./scram.ts";

export type { ScramCredentials, ScramHash };

const MAX_PASSWORD_LENGTH = 4096;

/** A password is empty, too long, or holds characters that SASLprep forbids. */
export class PasswordError extends Error {
  override readonly name = "PasswordError";
}

/**
 * The password after SASLprep (RFC 4013); `undefined` if it cannot be used. Characters newer than
 * Unicode 3.2, such as emoji, are allowed.
 */
export function preparePassword(password: string): string | undefined {
  if (password.length > MAX_PASSWORD_LENGTH) return undefined;
  // SASLprep leaves printable ASCII as it is, and its tables are then never loaded.
  if (/^[ -~]+$/.test(password)) return password;
  try {
    return saslprep.default(password, { allowUnassigned: true }) || undefined;
  } catch {
    return undefined;
  }
}

/** Hashes a password, off this thread. Rejects with a {@link PasswordError} if it is unusable. */
export async function deriveCredentials(
  hash: ScramHash,
  password: string,
  salt: Uint8Array,
  iterations: number,
): Promise<ScramCredentials> {
  const prepared = preparePassword(password);
  if (prepared === undefined) {
    throw new PasswordError(
      `Cannot use the password: it must have 1 to ${MAX_PASSWORD_LENGTH} characters, ` +
        "no control characters and only one direction of writing",
    );
  }
  const secret = new TextEncoder().encode(prepared);
  const key = await crypto.subtle.importKey("raw", secret, "PBKDF2", false, ["deriveBits"]);
  const pbkdf2 = { name: "PBKDF2", hash, salt: new Uint8Array(salt), iterations };
  const salted = new Uint8Array(
    await crypto.subtle.deriveBits(pbkdf2, key, HASHES[hash].bytes * 8),
  );
  return {
    salt: salt.toBase64(),
    iterations,
    storedKey: digest(hash, hmac(hash, salted, "Client Key")).toBase64(),
    serverKey: hmac(hash, salted, "Server Key").toBase64(),
  };
}

/** Whether the password is the one that the credentials came from, compared in constant time. */
export async function verifyPassword(
  hash: ScramHash,
  password: string,
  { salt, iterations, storedKey }: ScramCredentials,
): Promise<boolean> {
  if (preparePassword(password) === undefined) return false;
  const derived = await deriveCredentials(hash, password, Uint8Array.fromBase64(salt), iterations);
  return sameBytes(Uint8Array.fromBase64(derived.storedKey), Uint8Array.fromBase64(storedKey));
}
