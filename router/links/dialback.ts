/** The elements and keys of Server Dialback (XEP-0220, XEP-0185). */

import { createHash, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import {
  type AttributeInput,
  type ChildInput,
  type Element,
  text,
  xml,
} from "../../xmpp/element.ts";
import { prepareDomain } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { DIALBACK_NS } from "./namespaces.ts";

/** One of our domains and one of another server. */
export interface Pair {
  readonly local: string;
  readonly remote: string;
}

/** A pair as the key of a map. */
export function keyOf({ local, remote }: Pair): string {
  return `${local} ${remote}`;
}

/** Compares secrets in a time that does not depend on where they differ. */
export function isSameSecret(a: string, b: string): boolean {
  const [left, right] = [a, b].map((secret) => createHash("sha256").update(secret).digest());
  return timingSafeEqual(left, right);
}

/** Makes and recognises our keys. They need to hold only while the process lives. */
export class DialbackKeys {
  readonly #hashedSecret: string;

  constructor(secret: string = randomBytes(32).toString("hex")) {
    this.#hashedSecret = createHash("sha256").update(secret).digest("hex");
  }

  keyFor({ local, remote }: Pair, streamId: string): string {
    const hmac = createHmac("sha256", this.#hashedSecret);
    return hmac.update(`${remote} ${local} ${streamId}`).digest("hex");
  }

  /** The answer to a peer that asks whether a key is ours. */
  answer(verify: Element): string {
    const { from, to, id = "" } = verify.attrs;
    const isOurs = isSameSecret(text(verify).trim(), this.keyFor(pairIn(verify), id));
    return dialback("verify", { from: to, to: from, id, type: isOurs ? "valid" : "invalid" });
  }
}

/** A dialback element as text, with the `db` prefix that older servers insist on. */
export function dialback(
  name: "result" | "verify",
  attrs: AttributeInput,
  content?: ChildInput,
): string {
  return serialize(xml(`db:${name}`, attrs, content));
}

/** The domains of a dialback element that came from a peer. */
export function pairIn({ attrs }: Element): Pair {
  const [local, remote] = [prepareDomain(attrs.to ?? ""), prepareDomain(attrs.from ?? "")];
  if (local && remote) return { local, remote };
  throw new StreamError("improper-addressing", 'Dialback needs domains in "from" and "to"');
}

/** Whether an element is the answer to our own request of this name, pair and id. */
export function answersOurs(element: Element, name: string, pair: Pair, id?: string): boolean {
  if (element.ns !== DIALBACK_NS || element.name !== name || !element.attrs.type) return false;
  if (id !== undefined && element.attrs.id !== id) return false;
  return keyOf(pairIn(element)) === keyOf(pair);
}
