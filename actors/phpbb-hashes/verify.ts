/** Checks a typed password against any hash that phpBB has ever stored. */

import { Buffer } from "node:buffer";
import { formInput } from "../lib/phpbb-text.ts";
import { isSameSecret } from "../lib/same-secret.ts";
import type { StoredPassword } from "./messages.ts";
import { argon2, bcrypt, hex, type Password, phpass, UnsupportedHash } from "./schemes.ts";

const LONGEST_PASSWORD_BYTES = 4096;
const CONVERTED = "$CP$";
const WINDOWS_1252 = new TextDecoder("windows-1252").decode(
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
);

/** Throws `UnsupportedHash` if it cannot tell. */
export async function isPassword(typed: string, stored: StoredPassword): Promise<boolean> {
  if (stored.hash === "" || Buffer.byteLength(typed) > LONGEST_PASSWORD_BYTES) return false;
  const hash = stored.hash.startsWith(CONVERTED)
    ? stored.hash.slice(CONVERTED.length)
    : stored.hash;
  const isLegacy = stored.converted || hash !== stored.hash;
  // Prosody's module stored hashes of the password as typed.
  for (const password of new Set([formInput(typed), typed])) {
    if (password === "") continue;
    const candidates = isLegacy
      ? await legacyHashes(password, typed, { ...stored, hash })
      : await currentHashes(password, hash);
    if (candidates.some((candidate) => isSameSecret(candidate, hash))) return true;
  }
  return false;
}

async function currentHashes(password: string, hash: string): Promise<string[]> {
  if (/^[0-9a-f]{32}$/.test(hash)) return [hex("md5", password)];
  if (/^\$\w+\\/.test(hash)) {
    return [await combined(password, hash), await combined(hex("md5", password), hash)];
  }
  return [await hashLike(hash, password)];
}

function hashLike(settings: string, password: Password): string | Promise<string> {
  if (settings.startsWith("$argon2")) return argon2(password, settings);
  return settings.startsWith("$2") ? bcrypt(password, settings) : phpass(password, settings);
}

/** A hash of a hash, as in `$H\2y$SALT$10\SALT$DIGEST`. */
async function combined(password: string, hash: string): Promise<string> {
  const [, names, ...fields] = hash.split("$");
  const algorithms = names.split("\\");
  if (fields.length !== algorithms.length + 1 || algorithms.length > 4) throw new UnsupportedHash();
  let input = password;
  for (const [index, name] of algorithms.entries()) {
    const settings = `$${name}$${fields[index].replaceAll("\\", "$")}`;
    input = (await hashLike(settings, input)).slice(settings.length);
  }
  return ["", names, ...fields.slice(0, -1), input].join("$");
}

/** The forms of boards that were converted from other software, which only their length tells. */
async function legacyHashes(
  password: string,
  typed: string,
  { hash, salt, loginName }: StoredPassword,
): Promise<string[]> {
  const [md5, sha1, sha256] = (["md5", "sha1", "sha256"] as const)
    .map((algorithm) => (input: Password) => hex(algorithm, input));
  const slashed = typed.replace(/['"\\]/g, "\\$&");
  const oldDigests = [slashed, ...asWindows1252(slashed)].map(md5);
  const salted = (make: (salt: string) => string[]): string[] => salt ? make(salt) : [];
  switch (hash.length) {
    case 32:
      return [
        md5(password),
        ...oldDigests,
        ...salted((salt) => [md5(md5(salt) + md5(password)), md5(md5(password) + salt)]),
      ];
    case 34:
      return [password, ...oldDigests].map((input) => phpass(input, hash));
    case 40:
      return [
        sha1(password),
        ...loginName ? [sha1(loginName.toLowerCase() + password)] : [],
        ...salted((salt) => [
          sha1(salt + sha1(salt + sha1(password))),
          sha1(sha1(password) + salt),
        ]),
      ];
    case 60:
      return [await bcrypt(await bcrypt(password, hash), hash)];
    case 64:
      return salted((salt) => [sha256(sha256(password) + salt)]);
    default:
      throw new UnsupportedHash();
  }
}

/** Nothing, if the encoding lacks a character. */
function asWindows1252(text: string): Uint8Array[] {
  const bytes = [...text].map((char) => WINDOWS_1252.indexOf(char));
  return bytes.includes(-1) ? [] : [Uint8Array.from(bytes)];
}
