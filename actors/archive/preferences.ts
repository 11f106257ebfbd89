/** What each account wants archived (XEP-0441). */

import { child, children, type Element, text, xml } from "../../xmpp/element.ts";
import { bareOf, domainOf, parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Context, put } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import { rosterItems } from "../roster/messages.ts";
import type { feature } from "./feature.ts";
import { MAM_NS } from "./messages.ts";
import { type Preferences, storedPreferences } from "./tables.ts";

const CACHED_ACCOUNTS = 20_000;
const MAX_LISTED = 1000;
const UNCHOSEN: Preferences = { always: [], never: [] };

/** Reads, caches and changes preferences. */
export class PreferenceBook {
  readonly #cache = new LruMap<string, Promise<Preferences | undefined>>(CACHED_ACCOUNTS);

  constructor(private readonly context: Context<typeof feature>) {}

  /** Whether an account wants its messages with this address kept. */
  async wants(account: string, peer: string): Promise<boolean> {
    const options = this.context.options(domainOf(account));
    const stored = await this.#load(account);
    if (!stored && options.mam_smart_enable) return false;
    const { policy = options.default_archive_policy, always, never } = stored ?? UNCHOSEN;
    const bare = bareOf(peer);
    for (const jid of [peer, bare]) {
      if (never.includes(jid)) return false;
      if (always.includes(jid)) return true;
    }
    if (policy !== "roster") return policy === "always";
    if (bare === account) return true;
    return await this.context.store.get(rosterItems, [account, bare]) !== undefined;
  }

  /** Notes that an account uses its archive, which `mam_smart_enable` waits for. */
  async noteUse(account: string): Promise<void> {
    if (!this.context.options(domainOf(account)).mam_smart_enable) return;
    if (!await this.#load(account)) await this.#save(account, UNCHOSEN);
  }

  /** The `<prefs/>` of an account. */
  async describe(account: string): Promise<Element> {
    const { policy, always, never } = await this.#load(account) ?? UNCHOSEN;
    const fallback = this.context.options(domainOf(account)).default_archive_policy;
    return xml(
      "prefs",
      { xmlns: MAM_NS, default: policy ?? fallback },
      xml("always", {}, always.map((jid) => xml("jid", {}, jid))),
      xml("never", {}, never.map((jid) => xml("jid", {}, jid))),
    );
  }

  /** Replaces an account's preferences with a submitted `<prefs/>`. */
  async change(account: string, prefs: Element): Promise<void> {
    const policy = prefs.attrs.default;
    if (policy !== "always" && policy !== "never" && policy !== "roster") {
      throw new StanzaError("bad-request", {
        text: `Cannot set the default to "${policy ?? ""}": it must be always, never or roster`,
      });
    }
    const [always, never] = [readList(prefs, "always"), readList(prefs, "never")];
    await this.#save(account, { policy, always, never });
  }

  /** Takes another server's preferences, unless the account has chosen its own. */
  async adopt(account: string, { policy, always, never }: Preferences): Promise<void> {
    if ((await this.#load(account))?.policy) return;
    const lists = { always: checkedList("always", always), never: checkedList("never", never) };
    await this.#save(account, { policy, ...lists });
  }

  forget(account: string): void {
    this.#cache.delete(account);
  }

  #load(account: string): Promise<Preferences | undefined> {
    let loaded = this.#cache.get(account);
    if (!loaded) {
      loaded = this.context.store.get(storedPreferences, [account]);
      loaded.catch(() => this.forget(account));
      this.#cache.set(account, loaded);
    }
    return loaded;
  }

  async #save(account: string, preferences: Preferences): Promise<void> {
    this.forget(account);
    await this.context.store.commit([put(storedPreferences, [account], preferences)]);
  }
}

function readList(prefs: Element, name: string): string[] {
  return checkedList(name, children(child(prefs, name), "jid").map((item) => text(item).trim()));
}

function checkedList(name: string, items: readonly string[]): string[] {
  if (items.length > MAX_LISTED) {
    throw new StanzaError("policy-violation", {
      text: `Cannot list ${items.length} addresses under ${name}: the limit is ${MAX_LISTED}`,
    });
  }
  const jids = items.map((item) => {
    const jid = parseJid(item);
    if (jid) return jid.full;
    throw new StanzaError("jid-malformed", { text: `Cannot list "${item}": it is not an address` });
  });
  return [...new Set(jids)];
}
