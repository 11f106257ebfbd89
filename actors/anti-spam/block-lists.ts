/** The real-time block lists that the domains follow. */

import { createHash } from "node:crypto";
import { IpSet } from "../../xmpp/ip-set.ts";
import { bareOf, domainOf, prepareDomain } from "../../xmpp/jid.ts";
import type { Domain, Envelope } from "../contract/mod.ts";
import { type Entries, PubsubList } from "../lib/pubsub-list.ts";
import type { SpamContext } from "./feature.ts";
import type { SpamReason } from "./messages.ts";

/** Item ids that name networks. One that names none is ignored. */
class Networks extends IpSet {
  delete(id: string): boolean {
    return this.remove(id);
  }
}

/** Item ids, each kept in the one spelling that is looked up. */
class Spelled extends Set<string> {
  constructor(private readonly spell: (id: string) => string) {
    super();
  }

  override add(id: string): this {
    return super.add(this.spell(id));
  }

  override delete(id: string): boolean {
    return super.delete(this.spell(id));
  }
}

/** The three nodes of one service. */
interface Feed {
  readonly domains: PubsubList<Spelled>;
  readonly ips: PubsubList<Networks>;
  readonly jids: PubsubList<Spelled>;
}

/** Each service's entries are its own, so that its retraction cannot remove another's. */
export class BlockLists {
  /** By subscriber and service. */
  #feeds = new Map<string, Feed>();
  #byDomain = new Map<string, readonly Feed[]>();

  constructor(private readonly context: SpamContext) {}

  /** Every node that is followed. */
  get all(): PubsubList<Entries>[] {
    return [...this.#feeds.values()].flatMap(listsOf);
  }

  /** Follows the current settings. A service that stays keeps its entries. */
  configure(): void {
    const earlier = this.#feeds;
    this.#feeds = new Map();
    this.#byDomain = new Map();
    for (const domain of this.context.settings.domains.filter(isGuarded)) {
      // A service shares its host's subscription.
      const host = isGuarded(this.context.domain(domain.host)) ? domain.host : domain.name;
      const feeds = this.context.options(domain.name).anti_spam_services.map((service) => {
        const key = `${host} ${service}`;
        const feed = this.#feeds.get(key) ?? earlier.get(key) ?? this.#follow(host, service);
        this.#feeds.set(key, feed);
        return feed;
      });
      this.#byDomain.set(domain.name, feeds);
    }
    for (const [key, feed] of earlier) {
      if (!this.#feeds.has(key)) listsOf(feed).forEach((list) => list.stop());
    }
  }

  /** Why the lists of the recipient's domain object to a stanza's sender, if they do. */
  objection({ from, to, origin }: Envelope): SpamReason | undefined {
    const feeds = this.#byDomain.get(domainOf(to)) ?? [];
    const isLink = origin.kind === "server" || origin.kind === "component";
    for (const { domains, ips } of feeds) {
      if (isLink && domains.entries.has(domainOf(from))) return "known-spam-source";
      if (origin.ip && ips.entries.contains(origin.ip)) return "known-spam-source";
    }
    if (feeds.every(({ jids }) => jids.entries.size === 0)) return undefined;
    const digest = createHash("sha256").update(bareOf(from)).digest("hex");
    return feeds.some(({ jids }) => jids.entries.has(digest)) ? "known-spam-jid" : undefined;
  }

  #follow(host: string, service: string): Feed {
    const list = <E extends Entries>(node: string, empty: () => E): PubsubList<E> =>
      new PubsubList(this.context, { host, service, node }, empty);
    const feed = {
      domains: list("spam_source_domains", () => new Spelled((id) => prepareDomain(id) ?? id)),
      ips: list("spam_source_ips", () => new Networks()),
      jids: list("spam_source_jids_sha256", () => new Spelled((id) => id.toLowerCase())),
    };
    if (this.context.settings.server.serving) listsOf(feed).forEach((each) => each.start());
    return feed;
  }
}

function isGuarded(domain: Domain | undefined): boolean {
  return domain?.features.includes("anti_spam") ?? false;
}

function listsOf({ domains, ips, jids }: Feed): PubsubList<Entries>[] {
  return [domains, ips, jids];
}
