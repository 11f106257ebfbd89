/** The index against a plain scan, with segments so small that they split and merge all the time. */

import { deepStrictEqual as same, ok } from "node:assert";
import { roomChanges, roomLog } from "../../actors/archive/messages.ts";
import { put, remove } from "../../actors/contract/mod.ts";
import { parseSearchQuery } from "../../actors/lib/search-query.ts";
import { comparePositions } from "../../actors/lib/timeline.ts";
import { find } from "../../actors/search/finder.ts";
import { Indexer } from "../../actors/search/indexer.ts";
import { filterTable, logIndexes, progressTable, shardTable } from "../../actors/search/tables.ts";
import { openStore, seeded, tempFolder } from "../storage/support.ts";

const HOUR = 3_600_000;

Deno.test("the index agrees with the archive after any mix of changes", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const reads = [roomLog.entries, roomChanges];
  const archive = opened.connect({ feature: "archive", tables: reads, reads: [] });
  const tables = [logIndexes, shardTable, filterTable, progressTable];
  const store = opened.connect({ feature: "search", tables, reads });
  const indexer = new Indexer(store, { small: 8, full: 40 });
  const random = seeded(7);
  let entries = [];
  let now = 1000 * HOUR;
  let serial = 0;
  let order = 1000;

  const note = (logId, change) => put(roomChanges, [++serial], { room: "r", logId, ...change });
  const save = ({ logId, position, words, removed }) =>
    put(roomLog.entries, [logId, ...position], {
      kind: "message",
      peer: "Cy",
      author: "Cy",
      published: true,
      removed,
      xml: `<message><body>${words.join(" ")}</body></message>`,
    });
  const add = (logId, time) => {
    const words = [`w${random(3)}`, `w${random(12)}`];
    entries.push({ logId, position: [time, `o${order++}`], words });
    return save(entries.at(-1));
  };
  const some = (make) => Array.from({ length: 1 + random(12) }, make);
  const append = (logId) => some(() => add(logId, now += random(3) * HOUR));
  const steps = [append, append, append, (logId) => {
    const since = now - random(200) * HOUR - 20 * HOUR;
    const added = some(() => add(logId, since + random(20) * HOUR));
    return [...added, note(logId, { kind: "imported", first: [since], last: [since + 20 * HOUR] })];
  }, () => {
    const entry = entries[random(entries.length)];
    entry.removed = { kind: "retracted", time: now };
    return [save(entry), note(entry.logId, { kind: "erased", positions: [entry.position] })];
  }, (logId) => {
    const cutoff = now - 150 * HOUR;
    const gone = entries.filter((entry) => entry.logId === logId && entry.position[0] <= cutoff);
    entries = entries.filter((entry) => !gone.includes(entry));
    const removals = gone.map(({ position }) => remove(roomLog.entries, [logId, ...position]));
    return [...removals, note(logId, { kind: "expired", through: [cutoff, ""] })];
  }];

  async function search(word) {
    const logs = ["a", "b"].map((logId) => ({ logId, since: 0 }));
    const positions = [];
    let cursor;
    do {
      const page = await find(store, indexer, {
        logs,
        query: parseSearchQuery(word)!,
        limit: 9,
        cursor,
      });
      positions.push(...page.hits.map(({ entry }) => entry.position));
      cursor = page.next;
    } while (cursor);
    return positions;
  }

  let mostSegments = 0;
  for (let round = 0; round < 90; round++) {
    await archive.commit(steps[round === 0 ? 0 : random(steps.length)]("ab"[random(2)]));
    if (random(3) === 0) continue;
    await indexer.followChanges();
    await Promise.all([indexer.catchUp("a"), indexer.catchUp("b")]);
    const live = entries.filter(({ removed }) => !removed);
    const word = `w${random(12)}`;
    const expected = live.filter(({ words }) => words.includes(word)).map((e) => e.position);
    same(await search(word), expected.sort(comparePositions).reverse());

    const segments = (await store.scan(logIndexes)).flatMap(({ value }) => value.segments);
    const postings = live.flatMap(({ logId, position, words }) =>
      ["any", "nick", ...words].map((term) => `${logId} ${position[0]} ${term}`)
    );
    same(segments.reduce((sum, { size }) => sum + size, 0), new Set(postings).size);
    same(
      segments.reduce((sum, { shards }) => sum + shards, 0),
      (await store.scan(shardTable)).length,
    );
    mostSegments = Math.max(mostSegments, segments.length);
  }
  ok(mostSegments > 10);

  await archive.commit([note("a", { kind: "purged" }), note("b", { kind: "purged" })]);
  await indexer.followChanges();
  for (const table of [logIndexes, shardTable, filterTable]) same(await store.scan(table), []);
});
