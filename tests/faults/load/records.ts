/** Reads a stopped server's database, and checks each index against its records. */

import { join } from "node:path";
import { DAY_MS, roomDays, roomLog } from "../../../actors/archive/messages.ts";
import { accountLog } from "../../../actors/archive/tables.ts";
import type { Key, Table } from "../../../actors/contract/mod.ts";
import { decodeKey, decodeValue, restOf } from "../../../actors/contract/store-protocol.ts";
import { periodOf, type Timeline, type TimelineValue } from "../../../actors/lib/timeline.ts";
import * as pastebin from "../../../actors/pastebin/tables.ts";
import { dueTimes, pending } from "../../../actors/reminders/tables.ts";
import { EVERYTHING } from "../../../storage/backend.ts";
import { openBackend } from "../../../storage/open.ts";
import { type Load, NAMES } from "./load.ts";

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

export class Records {
  /** Rows by `FEATURE/TABLE`. */
  readonly tables = new Map<string, [Key, unknown][]>();

  static async read(dataPath: string): Promise<Records> {
    const records = new Records();
    const backend = await openBackend({ dataPath }, SILENT);
    try {
      for (let span = { ...EVERYTHING, limit: 1000 };;) {
        const { pairs, more } = await backend.scan(span);
        for (const [key, value] of pairs) records.#add(key, value);
        if (!more) return records;
        span = restOf(span, pairs.at(-1)![0], 0);
      }
    } finally {
      await backend.close();
    }
  }

  rows<K extends Key, Value>({ feature, name }: Table<K, Value>): [K, Value][] {
    return (this.tables.get(`${feature}/${name}`) ?? []) as [K, Value][];
  }

  /** The ways in which indexes and records disagree. */
  disagreements(): string[] {
    const pastes = this.rows(pastebin.facts);
    const said = this.rows(roomLog.entries).filter(([, { published, kind }]) =>
      published && ["message", "subject", "moderation"].includes(kind)
    );
    const days = Map.groupBy(said, ([[log, time]]) => `${log} ${periodOf(time, DAY_MS)}`);
    const counted = this.rows(roomDays).map(([key, { messages }]) => [key.join(" "), messages]);
    return [
      ...this.#compare(
        dueTimes,
        this.rows(pending).map(([[jid, id], { due }]) => [[due, id], jid]),
      ),
      ...this.#compare(pastebin.byAuthor, pastes.map(([[id], p]) => [[p.author, id], p.bytes])),
      ...this.#compare(pastebin.byMessage, pastes.map(([[id], p]) => [[p.place, p.message], id])),
      ...this.#compare(
        pastebin.byExpiry,
        pastes.flatMap(([[id], { expires }]) => expires ? [[[expires, id], true]] : []),
      ),
      ...differences(
        "pastebin/texts",
        pastes.map(([key]) => key),
        this.rows(pastebin.texts).map(([key]) => key),
      ),
      ...differences(
        "archive/room-days",
        [...days].map(([day, all]) => [day, all.length]),
        counted,
      ),
      ...this.#checkTimeline(accountLog),
      ...this.#checkTimeline(roomLog),
    ];
  }

  #checkTimeline<Value extends TimelineValue>(timeline: Timeline<Value>): string[] {
    const entries = this.rows(timeline.entries);
    const aliases = entries.flatMap(([[owner, ...at], { id }]) => id ? [[[owner, id], at]] : []);
    const periods = entries.flatMap(([[owner, time], { peer, sender }]) =>
      (sender ? [peer, `\t${sender.split("/")[0]}`] : [peer])
        .map((name) => [[owner, name, periodOf(time, timeline.periodMs)], 1])
    );
    return [
      ...this.#compare(timeline.aliases, aliases),
      ...this.#compare(timeline.periods, periods),
    ];
  }

  #compare(index: Table, expected: unknown[]): string[] {
    return differences(`${index.feature}/${index.name}`, expected, this.rows(index));
  }

  #add(storedKey: string, stored: string): void {
    if (storedKey.startsWith("!")) return;
    const [feature, table, ...key] = decodeKey(storedKey);
    const rows = this.tables.get(`${feature}/${table}`) ?? [];
    rows.push([key, decodeValue(stored.slice(stored.indexOf(" ") + 1))]);
    this.tables.set(`${feature}/${table}`, rows);
  }
}

function differences(index: string, expected: unknown[], found: unknown[]): string[] {
  const [wanted, there] = [expected, found].map((rows) =>
    new Set(rows.map((row) => JSON.stringify(row)))
  );
  return [
    ...[...wanted.difference(there)].map((row) => `${index} lacks ${row}`),
    ...[...there.difference(wanted)].map((row) => `${index} has ${row} for no record`),
  ];
}

/** No request lists reminders, so they are looked for here. */
export async function inspectRecords({ server, ledger, reminders }: Load): Promise<void> {
  const records = await Records.read(join(server.directory, "data"));
  for (const disagreement of records.disagreements()) ledger.complain(disagreement);
  const rows = records.rows(pending);
  const texts = rows.map(([, { text }]) => text);
  for (const name of NAMES) {
    ledger.checkSeries(`${name} reminder`, "the database", texts, { inOrder: false });
  }
  for (const [[, id], { text }] of rows) {
    if ((reminders.get(text) ?? id) === id) continue;
    ledger.complain(`The reminder ${text} has another id than its owner was told`);
  }
}
