/** `tls-server-end-point` (RFC 5929), the one channel binding that the runtime makes possible. */

import { createHash } from "node:crypto";
import { LruMap } from "../../actors/lib/lru.ts";
import { xml } from "../../xmpp/element.ts";

/** The stream feature (XEP-0440). */
export const CHANNEL_BINDING_FEATURE = xml(
  "sasl-channel-binding",
  { xmlns: "urn:xmpp:sasl-cb:0" },
  xml("channel-binding", { type: "tls-server-end-point" }),
);

/** By the signature algorithm's OID: RSA, then ECDSA. SHA-1 is replaced with SHA-256. */
const HASH_OF_SIGNATURE: Readonly<Record<string, string | undefined>> = {
  "2a864886f70d010105": "sha256",
  "2a864886f70d01010b": "sha256",
  "2a864886f70d01010c": "sha384",
  "2a864886f70d01010d": "sha512",
  "2a8648ce3d0401": "sha256",
  "2a8648ce3d040302": "sha256",
  "2a8648ce3d040303": "sha384",
  "2a8648ce3d040304": "sha512",
};

const known = new LruMap<string, Uint8Array | undefined>(1000);

/** The binding data of a chain's first certificate, unless its signature names no single hash. */
export function endPointOf(chain: string): Uint8Array | undefined {
  if (!known.has(chain)) known.set(chain, hashOfFirst(chain));
  return known.get(chain);
}

function hashOfFirst(chain: string): Uint8Array | undefined {
  const der = Uint8Array.fromBase64(/BEGIN CERTIFICATE-+([^-]+)/.exec(chain)?.[1] ?? "");
  const signedPart = contentAt(der, contentAt(der, 0).start);
  const algorithm = contentAt(der, signedPart.end);
  const oid = contentAt(der, algorithm.start);
  const hash = HASH_OF_SIGNATURE[der.subarray(oid.start, oid.end).toHex()];
  return hash ? new Uint8Array(createHash(hash).update(der).digest()) : undefined;
}

/** Where the content of the DER value at `offset` lies. */
function contentAt(der: Uint8Array, offset: number): { start: number; end: number } {
  const first = der[offset + 1];
  const start = offset + 2 + (first < 0x80 ? 0 : first - 0x80);
  const long = der.subarray(offset + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
  return { start, end: start + (first < 0x80 ? first : long) };
}
