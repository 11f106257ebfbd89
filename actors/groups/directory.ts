/** Lays what the commands have set over what the config gives, and publishes the result. */

import type { Change } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { GroupsContext } from "./feature.ts";
import { type HostStandings, type Standings, standingsChanged } from "./messages.ts";
import { assignedRoles, memberships } from "./tables.ts";

/** The groups and roles of all domains. */
export class Directory {
  readonly #queue = new KeyedQueue();

  constructor(private readonly context: GroupsContext, public configured: Standings) {}

  /** A role from the config wins, and one that the config no longer defines is ignored. */
  async read(): Promise<Standings> {
    const { store } = this.context;
    const [members, assigned] = await Promise.all([
      store.scan(memberships),
      store.scan(assignedRoles),
    ]);
    const standings = new Map<string, HostStandings>();
    for (const [domain, given] of this.configured) {
      const groups = new Map([...given.groups].map(([name, jids]) => [name, new Set(jids)]));
      for (const { key: [jid, host, group] } of members) {
        if (host === given.host) {
          groups.set(group, (groups.get(group) ?? new Set<string>()).add(jid));
        }
      }
      const roles = new Map(given.roles);
      for (const { key: [jid, host], value: role } of assigned) {
        const counts = host === given.host && given.permissions.has(role) && !roles.has(jid);
        if (counts) roles.set(jid, role);
      }
      standings.set(domain, { ...given, groups, roles });
    }
    return standings;
  }

  /** Commits a change, and resolves once it is in force. */
  async change(change: Change): Promise<void> {
    await this.context.store.commit([change]);
    await this.publish();
  }

  /** Tells the listeners. One at a time, so that the last they hear is the newest. */
  publish(): Promise<void> {
    return this.#queue.run("all", async () => {
      if (this.context.settings.server.serving) {
        await this.context.emit(standingsChanged, await this.read());
      }
    });
  }
}
