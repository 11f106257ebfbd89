/** The state of one room. The rules that change it are in the files beside this one. */

import { type Change, type Context, type Domain, put } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import type { Element } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { factsOf, isPublished } from "./config.ts";
import { notJoined } from "./errors.ts";
import type { Rooms } from "./feature.ts";
import { FloodLimits } from "./flood.ts";
import { roomChanged } from "./messages.ts";
import { type Occupant, Occupants } from "./occupants.ts";
import type { RoomOptions } from "./options.ts";
import { atLeast } from "./ranks.ts";
import { RecentMessages } from "./recent.ts";
import { Standings } from "./standings.ts";
import { type Affiliation, type RoomConfig, type RoomRecord, roomTable } from "./tables.ts";

const REMEMBERED_EXCHANGES = 256;

/** A chat room. */
export class Room {
  readonly service: string;
  readonly occupants: Occupants;
  readonly standings: Standings;
  /** The history of a room that keeps no log. */
  readonly recent = new RecentMessages();
  /** Tells an error about a private message from one about the room's own stanzas. */
  readonly privateMessages = new LruMap<string, true>(REMEMBERED_EXCHANGES);
  /** The bare JID of the inviter, by that of the invitee. */
  readonly invitations = new LruMap<string, string>(REMEMBERED_EXCHANGES);
  /** Settles when every accepted message has been sent on or refused. */
  deliveries: Promise<unknown> = Promise.resolve();
  destroyed = false;
  #flood?: FloodLimits;

  constructor(
    readonly context: Context<Rooms>,
    readonly jid: string,
    public record: RoomRecord,
    occupants: readonly Occupant[] = [],
  ) {
    this.service = domainOf(jid);
    this.occupants = new Occupants(context.memory, jid, occupants);
    this.standings = new Standings(jid, record.logId);
  }

  get config(): RoomConfig {
    return this.record.config;
  }

  get options(): RoomOptions {
    return this.context.options(this.service);
  }

  get domain(): Domain | undefined {
    return this.context.domain(this.service);
  }

  get published(): boolean {
    return isPublished(this.context, this.service, this.record);
  }

  get flood(): FloodLimits {
    const { options } = this;
    if (this.#flood?.options !== options) this.#flood = new FloodLimits(options);
    return this.#flood;
  }

  /** The JID that stands for an occupant. */
  addressOf(nick: string): string {
    return `${this.jid}/${nick}`;
  }

  isServerAdmin(jid: string): boolean {
    return this.domain?.admins.includes(bareOf(jid)) ?? false;
  }

  /** The affiliation of a full or bare JID. */
  affiliationOf(jid: string): Affiliation {
    const steppingIn = this.isServerAdmin(jid) &&
      (this.options.component_admins_as_room_owners || this.standings.with("owner").length === 0);
    return steppingIn ? "owner" : this.standings.affiliationOf(bareOf(jid));
  }

  /** Whether a real, full JID may moderate: by its role, or from outside as an admin or owner. */
  mayModerate(jid: string): boolean {
    return this.occupants.at(jid)?.role === "moderator" ||
      atLeast(this.affiliationOf(jid), "admin");
  }

  /** Whether no flood limit applies to a real, full JID. */
  trusts(jid: string): boolean {
    return this.occupants.at(jid)?.role === "moderator" ||
      atLeast(this.affiliationOf(jid), "member");
  }

  seesRealJids(occupant: Occupant): boolean {
    return this.config.whois === "anyone" || occupant.role === "moderator";
  }

  /** The occupant that a real, full JID is a device of; refuses anyone else. */
  requireOccupant(jid: string): Occupant {
    const occupant = this.occupants.at(jid);
    if (!occupant) throw notJoined();
    return occupant;
  }

  /** Sends a stanza to some real JIDs, or to everyone in the room. */
  send(stanza: Element, recipients: readonly string[] = this.occupants.addresses): void {
    if (recipients.length > 0) this.context.multicast(stanza, recipients);
  }

  /** Changes the record once it is on disk, together with `others`. */
  async save(changed: Partial<RoomRecord>, others: readonly Change[] = []): Promise<void> {
    const record = { ...this.record, ...changed };
    await this.context.store.commit([put(roomTable, [this.service, this.jid], record), ...others]);
    this.record = record;
    void this.context.emit(roomChanged, factsOf(this.context, this.jid, record));
  }
}
