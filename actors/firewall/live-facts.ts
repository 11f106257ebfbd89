/** Answers conditions from caches that events keep current. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Awaitable, Domain } from "../contract/mod.ts";
import { type HostStandings, readStandings, type Standings } from "../groups/messages.ts";
import { FlagCache, type Flags } from "../lib/flag-cache.ts";
import { type Roster, RosterCache } from "../lib/roster-cache.ts";
import { directedPresenceOf } from "../presence/messages.ts";
import type { FirewallContext } from "./feature.ts";
import { type Facts, NO_FLAGS, NO_ROSTER } from "./language/model.ts";

export class LiveFacts implements Facts {
  readonly rosters: RosterCache;
  readonly accountFlags: FlagCache;
  #standings?: Standings;

  constructor(private readonly context: FirewallContext) {
    this.rosters = new RosterCache(context.store, { pending: true });
    this.accountFlags = new FlagCache(context.store);
  }

  domain(name: string): Domain | undefined {
    return this.context.domain(name);
  }

  /** Whether a bare JID has the form of a local account. */
  isAccount(jid: string): boolean {
    return jid.includes("@") && this.domain(domainOf(jid))?.kind === "host";
  }

  roster(owner: string): Awaitable<Roster> {
    if (!this.isAccount(owner)) return NO_ROSTER;
    return this.rosters.peek(owner) ?? this.rosters.get(owner);
  }

  flags(account: string): Awaitable<Flags> {
    if (!this.isAccount(account)) return NO_FLAGS;
    return this.accountFlags.peek(account) ?? this.accountFlags.get(account);
  }

  async hasDirectedPresence(owner: string, to: string): Promise<boolean> {
    if (!this.isAccount(owner) || !this.context.canCall(directedPresenceOf)) return false;
    const outstanding = await this.context.call(directedPresenceOf, { owner });
    return outstanding.some((presence) => presence.to === to || presence.to === bareOf(to));
  }

  standings(domain: string): Awaitable<HostStandings | undefined> {
    if (this.#standings) return this.#standings.get(domain);
    return this.context.call(readStandings, {})
      .then((standings) => (this.#standings ??= standings).get(domain));
  }

  /** Without an argument, they are read again when they are next needed. */
  replaceStandings(standings?: Standings): void {
    this.#standings = standings;
  }
}
