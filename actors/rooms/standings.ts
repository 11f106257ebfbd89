/** A room's affiliations and reserved nicks. */

import { type Change, put, remove } from "../contract/mod.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { nickKey } from "./nicks.ts";
import { type Affiliation, type Standing, standingTable, userRoomTable } from "./tables.ts";

/** New standings by bare JID or domain; `none` removes one. */
export type StandingUpdates = ReadonlyMap<string, Standing>;

/** The in-memory copy of a room's rows in {@link standingTable}. */
export class Standings {
  readonly #byJid = new Map<string, Standing>();
  readonly #nickHolders = new Map<string, string>();

  constructor(private readonly room: string, private readonly logId: string) {}

  get size(): number {
    return this.#byJid.size;
  }

  /** What is stored under exactly this JID. */
  get(jid: string): Standing | undefined {
    return this.#byJid.get(jid);
  }

  /** A user's own affiliation, else that of their domain. */
  affiliationOf(user: string): Affiliation {
    return (this.#byJid.get(user) ?? this.#byJid.get(domainOf(user)))?.affiliation ?? "none";
  }

  /** Who has reserved this nick, or one that could be taken for it. */
  holderOf(nick: string): string | undefined {
    return this.#nickHolders.get(nickKey(nick));
  }

  all(): [jid: string, Standing][] {
    return [...this.#byJid];
  }

  /** The JIDs that have this affiliation. */
  with(affiliation: Affiliation): string[] {
    return this.all().filter(([, held]) => held.affiliation === affiliation).map(([jid]) => jid);
  }

  /** What to commit before {@link apply}. */
  changesFor(updates: StandingUpdates): Change[] {
    const { logId, room } = this;
    return [...updates].flatMap(([jid, standing]) =>
      standing.affiliation === "none"
        ? [remove(standingTable, [logId, jid]), remove(userRoomTable, [jid, logId])]
        : [put(standingTable, [logId, jid], standing), put(userRoomTable, [jid, logId], room)]
    );
  }

  apply(updates: StandingUpdates): void {
    for (const jid of updates.keys()) {
      const nick = this.#byJid.get(jid)?.nick;
      if (nick !== undefined) this.#nickHolders.delete(nickKey(nick));
      this.#byJid.delete(jid);
    }
    for (const [jid, standing] of updates) {
      if (standing.affiliation === "none") continue;
      this.#byJid.set(jid, standing);
      if (standing.nick !== undefined) this.#nickHolders.set(nickKey(standing.nick), jid);
    }
  }
}
