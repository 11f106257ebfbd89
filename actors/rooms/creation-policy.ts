/** Who may create a room, and how many. */

import type { Context } from "../contract/mod.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { refusal } from "./errors.ts";
import type { Rooms } from "./feature.ts";

/** Counts rooms by service and by creator. */
export class CreationPolicy {
  readonly #byService = new Map<string, number>();
  readonly #byCreator = new Map<string, number>();

  constructor(private readonly context: Context<Rooms>) {}

  /** Refuses a user who may not create a room now, or returns whose quota it counts against. */
  admit(service: string, user: string): string {
    const options = this.context.options(service);
    const home = domainOf(user);
    const restriction = options.restrict_room_creation;
    if (restriction === "admin") throw refusal("not-allowed", "Only admins may create rooms here");
    const host = this.context.domain(service)?.host;
    if (restriction === "local" && home !== host) {
      throw refusal("not-allowed", `Only users of ${host} may create rooms here`);
    }
    if ((this.#byService.get(service) ?? 0) >= options.muc_max_rooms) {
      throw refusal("resource-constraint", "Cannot create a room: this service is full");
    }
    // Another server can make up any number of users, so they share one quota.
    const creator = this.context.domain(home) ? user : home;
    const limit = options.muc_max_rooms_per_creator;
    if ((this.#byCreator.get(creator) ?? 0) >= limit) {
      throw refusal("not-allowed", `Cannot create more than ${limit} rooms; destroy one first`);
    }
    return creator;
  }

  hasCreated(creator: string): boolean {
    return this.#byCreator.has(creator);
  }

  /** Notes that a room came or went. */
  count(service: string, creator: string | undefined, step: 1 | -1): void {
    add(this.#byService, service, step);
    if (creator !== undefined) add(this.#byCreator, creator, step);
  }
}

function add(counts: Map<string, number>, key: string, step: number): void {
  const count = (counts.get(key) ?? 0) + step;
  if (count > 0) counts.set(key, count);
  else counts.delete(key);
}
