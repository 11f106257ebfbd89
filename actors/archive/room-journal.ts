/** Records and announces the changes to rooms' logs that a follower cannot find by reading on. */

import { type Change, type Context, put, remove } from "../contract/mod.ts";
import type { feature } from "./feature.ts";
import { KEPT_CHANGES, roomChanges, type RoomLogChange, roomLogChanged } from "./messages.ts";

/** The writer of `roomChanges`. */
export class RoomJournal {
  private constructor(private readonly context: Context<typeof feature>, private serial: number) {}

  static async open(context: Context<typeof feature>): Promise<RoomJournal> {
    const [last] = await context.store.scan(roomChanges, { reverse: true, limit: 1 });
    return new RoomJournal(context, last?.key[0] ?? 0);
  }

  /** Commits `changes` at once, together with their description. */
  async commit(change: RoomLogChange, changes: readonly Change[] = []): Promise<void> {
    const serial = ++this.serial;
    const record = [put(roomChanges, [serial], change)];
    if (serial > KEPT_CHANGES) record.push(remove(roomChanges, [serial - KEPT_CHANGES]));
    await this.context.store.commit([...changes, ...record]);
    void this.context.emit(roomLogChanged, { serial, change });
  }
}
