/** The account in a `<user/>`. */

import { children, childText, type Element } from "../../../xmpp/element.ts";
import type { ScramCredentials, ScramHash } from "../../../xmpp/sasl/scram.ts";
import { hashOfKeySize } from "../formats.ts";
import { Damage, type Records, required } from "../items.ts";
import { CREATED, DISABLED, SCRAM_NS } from "./namespaces.ts";

const EJABBERD_HASH = /^scram:(?:sha256,)?([^,]+),([^,]+),([^,]+),(\d+)$/;

export function readAccount(user: Element): Records["accounts"] {
  const created = Math.floor(Number(user.attrs[CREATED]) * 1000) || undefined;
  const isDisabled = (user.attrs[DISABLED] ?? "false") !== "false";
  return {
    secret: secretOf(user),
    created,
    disabled: isDisabled ? { since: Date.now() } : undefined,
  };
}

function secretOf(user: Element): Records["accounts"]["secret"] {
  const { password } = user.attrs;
  if (password && !password.startsWith("scram:")) return { password };
  const all = children(user, "scram-credentials", SCRAM_NS)
    .filter(({ attrs }) => /^SCRAM-SHA-(1|256)$/.test(attrs.mechanism ?? ""))
    .map(readScram);
  const packed = EJABBERD_HASH.exec(password ?? "");
  if (packed) {
    const [, storedKey, serverKey, salt, iterations] = packed;
    all.push({ storedKey, serverKey, salt, iterations: Number(iterations) });
  }
  if (all.length === 0) throw new Damage("It has no password, and no SCRAM-SHA-1 or -256 hash");
  // Of two for one mechanism, the last is the newer.
  return { hashes: Object.fromEntries(all.map((each) => [hashOf(each), each])) };
}

function readScram(element: Element): ScramCredentials {
  const part = (name: string): string => required(childText(element, name), name).trim();
  // ejabberd encodes all three twice.
  const isDoubled = hashOfKeySize(decode(part("stored-key")).length) === undefined;
  const bytes = (name: string): string => isDoubled ? decode(part(name)) : part(name);
  return {
    iterations: Number(part("iter-count")),
    salt: bytes("salt"),
    storedKey: bytes("stored-key"),
    serverKey: bytes("server-key"),
  };
}

function hashOf({ storedKey }: ScramCredentials): ScramHash {
  return required(hashOfKeySize(decode(storedKey).length), "stored key");
}

function decode(base64: string): string {
  try {
    return atob(base64);
  } catch {
    throw new Damage("Its password hash is not base64");
  }
}
