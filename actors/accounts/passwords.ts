/** Hashing and checking passwords. */

import { deriveCredentials, preparePassword, verifyPassword } from "../../xmpp/sasl/credentials.ts";
import type { ScramCredentials, ScramHash } from "../../xmpp/sasl/scram.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { PasswordHashes } from "./messages.ts";

/** The SCRAM variants, strongest first. */
export const HASHES: readonly ScramHash[] = ["SHA-256", "SHA-1"];

/** The size of each variant's keys. */
export const KEY_BYTES: Readonly<Record<ScramHash, number>> = { "SHA-256": 32, "SHA-1": 20 };

const MAX_SALT_BYTES = 256;
const MAX_PASSWORD_BYTES = 1024;
const MAX_ITERATIONS = 1_000_000;

/** Hashes a password for each variant that `kept` lacks. Refuses one that cannot be used. */
export async function hashPassword(
  password: string,
  iterations: number,
  kept: PasswordHashes = {},
): Promise<PasswordHashes> {
  const size = new TextEncoder().encode(password).length;
  if (size === 0 || size > MAX_PASSWORD_BYTES) {
    throw unusable(`The password must have 1 to ${MAX_PASSWORD_BYTES} bytes, got ${size}`);
  }
  if (preparePassword(password) === undefined) {
    throw unusable("The password must be printable text with one direction of writing");
  }
  const variants = HASHES.map(async (hash) => {
    // Text, as in Prosody, whose stores cannot hold other bytes.
    const salt = new TextEncoder().encode(crypto.randomUUID());
    return [hash, kept[hash] ?? await deriveCredentials(hash, password, salt, iterations)] as const;
  });
  return Object.fromEntries(await Promise.all(variants));
}

/** Whether these are hashes of the password. The time taken depends only on their shape. */
export async function isPassword(password: string, hashes: PasswordHashes): Promise<boolean> {
  for (const hash of HASHES) {
    const known = hashes[hash];
    if (known) return await verifyPassword(hash, password, known);
  }
  return false;
}

/** Checks hashes that were made elsewhere, and returns them in their stored form. */
export function importHashes(given: PasswordHashes): PasswordHashes {
  const hashes: Partial<Record<ScramHash, ScramCredentials>> = {};
  for (const hash of HASHES) {
    const credentials = given[hash];
    if (!credentials) continue;
    const { iterations } = credentials;
    if (!Number.isInteger(iterations) || iterations < 1 || iterations > MAX_ITERATIONS) {
      throw unusable(`The iteration count must be from 1 to ${MAX_ITERATIONS}, got ${iterations}`);
    }
    const size = KEY_BYTES[hash];
    hashes[hash] = {
      salt: canonicalBase64(`${hash} salt`, credentials.salt, 1, MAX_SALT_BYTES),
      iterations,
      storedKey: canonicalBase64(`${hash} stored key`, credentials.storedKey, size, size),
      serverKey: canonicalBase64(`${hash} server key`, credentials.serverKey, size, size),
    };
  }
  if (Object.keys(hashes).length > 0) return hashes;
  throw unusable(`An account needs a password, or a hash for ${HASHES.join(" or ")}`);
}

function canonicalBase64(label: string, text: string, minBytes: number, maxBytes: number): string {
  let bytes: Uint8Array;
  try {
    bytes = Uint8Array.fromBase64(text);
  } catch {
    throw unusable(`The ${label} must be base64`);
  }
  if (bytes.length >= minBytes && bytes.length <= maxBytes) return bytes.toBase64();
  const range = minBytes === maxBytes ? minBytes : `${minBytes} to ${maxBytes}`;
  throw unusable(`The ${label} must have ${range} bytes, got ${bytes.length}`);
}

function unusable(text: string): StanzaError {
  return new StanzaError("not-acceptable", { text });
}
