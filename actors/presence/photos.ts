/** Puts the hash of an account's avatar into its presence (XEP-0398 §4, XEP-0153). */

import {
  child,
  type Element,
  text,
  withChildren,
  withoutChildren,
  xml,
} from "../../xmpp/element.ts";
import { domainOf } from "../../xmpp/jid.ts";
import type { Context } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import { type Avatar, avatars } from "../pep/messages.ts";
import type { feature } from "./feature.ts";

const UPDATE_NS = "vcard-temp:x:update";
const CACHED_ACCOUNTS = 50_000;

/** The avatars of the accounts that were online lately. */
export class Photos {
  readonly #context: Context<typeof feature>;
  readonly #known = new LruMap<string, Promise<Avatar | undefined>>(CACHED_ACCOUNTS);

  constructor(context: Context<typeof feature>) {
    this.#context = context;
  }

  /** An account's avatar. Presence goes out without one while the storage is down. */
  of(owner: string): Promise<Avatar | undefined> | undefined {
    if (!this.#context.domain(domainOf(owner))?.features.includes(avatars.feature)) return;
    let avatar = this.#known.get(owner);
    if (!avatar) {
      avatar = this.#context.store.get(avatars, [owner]).catch(() => void this.forget(owner));
      this.#known.set(owner, avatar);
    }
    return avatar;
  }

  forget(owner: string): void {
    this.#known.delete(owner);
  }
}

/** The presence with this hash, unless its client says that it shows no photo. */
export function withPhoto(presence: Element, hash: string | undefined): Element {
  if (hash === undefined || photoIn(presence) === "" || photoIn(presence) === hash) return presence;
  const update = xml("x", { xmlns: UPDATE_NS }, xml("photo", {}, hash));
  return withChildren(withoutPhoto(presence), update);
}

/** The presence without word of a photo. */
export function withoutPhoto(presence: Element): Element {
  return withoutChildren(presence, ({ ns }) => ns === UPDATE_NS);
}

/** The hash in a presence; empty if it says that there is no photo. */
function photoIn(presence: Element): string | undefined {
  const photo = child(child(presence, "x", UPDATE_NS), "photo");
  return photo && text(photo).trim();
}
