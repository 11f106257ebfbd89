/** Each scheme takes a password and a hash or its settings, and gives the whole hash. */

import { Buffer } from "node:buffer";
import { createHash, randomBytes } from "node:crypto";
import { argon2i, argon2id, bcrypt as bcryptDigest } from "hash-wasm";

export type Password = string | Uint8Array;

/** The scheme is unknown, or its settings are malformed or would take minutes. */
export class UnsupportedHash extends Error {}

const PHPASS_DIGITS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const BCRYPT_DIGITS = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const BCRYPT_BYTES = 72;
const HIGHEST = { phpass: 22, bcrypt: 16, argon2KiB: 512 * 1024, argon2Work: 4 * 1024 * 1024 };

export function hex(algorithm: "md5" | "sha1" | "sha256", input: Password): string {
  return createHash(algorithm).update(input).digest("hex");
}

export function phpass(password: Password, settings: string): string {
  const rounds = PHPASS_DIGITS.indexOf(settings[3]);
  if (!/^\$[HP]\$.{9}/.test(settings) || rounds < 7 || rounds > HIGHEST.phpass) {
    throw new UnsupportedHash();
  }
  let digest = createHash("md5").update(settings.slice(4, 12)).update(password).digest();
  for (let round = 0; round < 2 ** rounds; round++) {
    digest = createHash("md5").update(digest).update(password).digest();
  }
  return settings.slice(0, 12) + phpassDigits(digest);
}

export async function bcrypt(password: Password, settings: string): Promise<string> {
  const [prefix, cost, digits] = /^\$2[aby]\$(\d\d)\$([./\w]{22})/.exec(settings) ?? [];
  const costFactor = Number(cost);
  if (!prefix || costFactor < 4 || costFactor > HIGHEST.bcrypt) throw new UnsupportedHash();
  const base64 = [...digits].map((digit) => BASE64_DIGITS[BCRYPT_DIGITS.indexOf(digit)]).join("");
  const salt = Buffer.from(base64, "base64");
  if (salt.length !== 16) throw new UnsupportedHash();
  const encoded = await bcryptDigest({ password: bcryptKey(password), salt, costFactor });
  return prefix + encoded.slice(prefix.length);
}

export async function argon2(password: Password, settings: string): Promise<string> {
  const form = /^(\$(argon2id?)\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([\w+/]+)\$)([\w+/]+)$/;
  const [, prefix, variant, memory, time, lanes, salt, digest] = form.exec(settings) ?? [];
  const [memorySize, iterations, parallelism] = [memory, time, lanes].map(Number);
  if (!(memorySize <= HIGHEST.argon2KiB && memorySize * iterations <= HIGHEST.argon2Work)) {
    throw new UnsupportedHash();
  }
  const bytes = await (variant === "argon2i" ? argon2i : argon2id)({
    password,
    salt: Buffer.from(salt, "base64"),
    memorySize,
    iterations,
    parallelism,
    hashLength: Buffer.from(digest, "base64").length,
    outputType: "binary",
  }).catch(() => {
    throw new UnsupportedHash();
  });
  return prefix + bytes.toBase64({ omitPadding: true });
}

export async function newBcrypt(password: string): Promise<string> {
  const salt = randomBytes(16);
  const encoded = await bcryptDigest({ password: bcryptKey(password), salt, costFactor: 10 });
  return `$2y$${encoded.slice("$2a$".length)}`;
}

export function newPhpass(password: string): string {
  return phpass(password, `$H$9${phpassDigits(randomBytes(6))}`);
}

function bcryptKey(password: Password): Uint8Array {
  const bytes = typeof password === "string" ? Buffer.from(password) : password;
  return bytes.subarray(0, BCRYPT_BYTES);
}

/** Six bits to a digit, the low ones first. */
function phpassDigits(bytes: Buffer): string {
  let digits = "";
  for (let at = 0; at < bytes.length; at += 3) {
    const count = Math.min(3, bytes.length - at);
    const group = bytes.readUIntLE(at, count);
    for (let digit = 0; digit <= count; digit++) digits += PHPASS_DIGITS[group >> 6 * digit & 63];
  }
  return digits;
}
