/** Made-up password hashes for names without an account. */

import { createHash } from "node:crypto";
import type { ScramCredentials, ScramHash } from "../../xmpp/sasl/scram.ts";
import { put, type Store } from "../contract/mod.ts";
import type { VariantShape } from "./census.ts";
import { KEY_BYTES } from "./passwords.ts";
import { secrets } from "./tables.ts";

const SECRET_BYTES = 32;
const UUID_BYTES = 16;

/** Derives values from a name and a stored secret, so that asking twice gives the same answer. */
export class Decoys {
  private constructor(private readonly secret: Uint8Array) {}

  /** Reads the secret, or makes it on the first start. */
  static async load(store: Store): Promise<Decoys> {
    let secret = await store.get(secrets, ["decoy"]);
    if (!secret) {
      secret = crypto.getRandomValues(new Uint8Array(SECRET_BYTES));
      await store.commit([put(secrets, ["decoy"], secret)]);
    }
    return new Decoys(secret);
  }

  /** A number from 0 up to 1. */
  placeOf(name: string): number {
    return new DataView(this.#derive(name, "place", 4).buffer).getUint32(0) / 2 ** 32;
  }

  /** Credentials that no password fits. The salt changes with the shape, as a real one would. */
  credentials(name: string, hash: ScramHash, shape: VariantShape): ScramCredentials {
    const { iterations, salt: form } = shape;
    const purpose = `salt ${hash} ${iterations} ${form}`;
    const bytes = this.#derive(name, purpose, form === "uuid" ? UUID_BYTES : form);
    const salt = form === "uuid" ? btoa(uuidOf(bytes)) : bytes.toBase64();
    const key = crypto.getRandomValues(new Uint8Array(KEY_BYTES[hash])).toBase64();
    return { salt, iterations, storedKey: key, serverKey: key };
  }

  /** SHAKE needs no HMAC around it, and Web Crypto's trip to a thread would cost far more. */
  #derive(name: string, purpose: string, size: number): Uint8Array {
    const hash = createHash("shake256", { outputLength: size });
    return new Uint8Array(hash.update(this.secret).update(`${purpose}\n${name}`).digest());
  }
}

/** A version 4 UUID. */
function uuidOf(bytes: Uint8Array): string {
  bytes[6] = bytes[6] & 0x0f | 0x40;
  bytes[8] = bytes[8] & 0x3f | 0x80;
  return bytes.toHex().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
