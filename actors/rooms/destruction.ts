/** The end of a room. */

import { purgeRoom } from "../archive/messages.ts";
import { type Context, messageOf, put, remove } from "../contract/mod.ts";
import { xml } from "../../xmpp/element.ts";
import type { Rooms } from "./feature.ts";
import { roomDestroyed } from "./messages.ts";
import { tellOwnDevices } from "./presence.ts";
import type { Room } from "./room.ts";
import { Status } from "./status.ts";
import { purgeTable, roomTable, type Standing, vcardTable } from "./tables.ts";

/** What the occupants of a destroyed room are told. */
export interface Farewell {
  readonly reason?: string;
  /** Another room to go to, and its password. */
  readonly venue?: string;
  readonly password?: string;
}

/** Erases a room's records, and notes in the same commit that its log must follow. */
export async function eraseRoom(room: Room): Promise<void> {
  const { logId } = room.record;
  const nobody = new Map<string, Standing>(
    room.standings.all().map(([jid]) => [jid, { affiliation: "none" }]),
  );
  await room.context.store.commit([
    remove(roomTable, [room.service, room.jid]),
    remove(vcardTable, [logId]),
    put(purgeTable, [logId], room.jid),
    ...room.standings.changesFor(nobody),
  ]);
}

/** Tells the occupants, and the other features, that a room is gone. */
export function announceDestruction(room: Room, { reason, venue, password }: Farewell): void {
  const extra = xml(
    "destroy",
    { jid: venue },
    reason !== undefined && xml("reason", {}, reason),
    password !== undefined && xml("password", {}, password),
  );
  for (const occupant of room.occupants.all()) {
    room.occupants.delete(occupant.nick);
    tellOwnDevices(room, { ...occupant, role: "none" }, { gone: true, extra });
  }
  void room.context.emit(roomDestroyed, { room: room.jid, logId: room.record.logId });
}

/** Tells the occupants that the server is stopping. */
export function announceShutdown(room: Room): void {
  for (const occupant of room.occupants.all()) {
    room.occupants.delete(occupant.nick);
    tellOwnDevices(room, { ...occupant, role: "none" }, { gone: true, codes: [Status.shutdown] });
  }
}

/** Erases the logs of destroyed rooms in the background; a long one takes a while. */
export class LogPurger {
  #sweeps: Promise<void> = Promise.resolve();
  #waiting = false;

  constructor(private readonly context: Context<Rooms>) {}

  /** Erases all that are due. What fails is tried again the next time. */
  wake(): void {
    if (this.#waiting) return;
    this.#waiting = true;
    this.#sweeps = this.#sweeps.then(() => this.#sweep()).catch((error) => {
      this.context.log.warn("Cannot erase a destroyed room's log yet", { error: messageOf(error) });
    });
  }

  async #sweep(): Promise<void> {
    this.#waiting = false;
    const { context } = this;
    if (!context.settings.server.serving || !context.canCall(purgeRoom)) return;
    for await (const { key: [logId], value: room } of context.store.iterate(purgeTable)) {
      await context.call(purgeRoom, { room, logId });
      await context.store.commit([remove(purgeTable, [logId])]);
    }
  }
}
