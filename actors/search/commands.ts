/** `tercet search …` */

import { parseJid } from "../../xmpp/jid.ts";
import { type LogName, roomLog, roomLogs } from "../archive/messages.ts";
import { type CommandInput, OperatorError, type Store } from "../contract/mod.ts";
import { TimelineReader } from "../lib/timeline.ts";
import type { Indexer } from "./indexer.ts";
import { logIndexes } from "./tables.ts";
import type { Upkeep } from "./upkeep.ts";

/** `search rebuild` */
export async function rebuild(
  { store, indexer, upkeep }: { store: Store; indexer: Indexer; upkeep: Upkeep },
  { args, print }: CommandInput,
): Promise<void> {
  const wanted = parseJid(args.room ?? "")?.full;
  const logs = (await allLogs(store)).filter(({ room }) => !args.room || room === wanted);
  if (args.room && logs.length === 0) {
    throw new OperatorError(
      `Cannot rebuild the index of "${args.room}": it must be a room that has a log`,
    );
  }
  await indexer.followChanges();
  for (const log of logs) {
    await indexer.erase(log.logId);
    print(`${log.room}: ${await upkeep.attend(log) ? "indexed" : "not published"}`);
  }
}

/** `search status` */
export async function status(store: Store, { flags, print }: CommandInput): Promise<void> {
  const rows = [];
  for (const { room, logId } of await allLogs(store)) {
    const index = await store.get(logIndexes, [logId]);
    const unread = await new TimelineReader(store, roomLog, logId).first({ after: index?.through });
    rows.push({
      room,
      through: index ? new Date(index.through[0]).toISOString() : null,
      current: index !== undefined && unread === undefined,
      postings: index?.segments.reduce((sum, { size }) => sum + size, 0) ?? 0,
    });
  }
  if (flags.json) return print(JSON.stringify(rows));
  for (const { room, through, current } of rows) {
    const state = current ? "up to date" : `indexed through ${through}`;
    print(`${room}: ${through === null ? "no index" : state}`);
  }
}

async function allLogs(store: Store): Promise<LogName[]> {
  const records = await Array.fromAsync(store.iterate(roomLogs));
  return records.map(({ key: [logId], value: room }) => ({ room, logId }))
    .sort((a, b) => a.room < b.room ? -1 : 1);
}
