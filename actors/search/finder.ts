/** Answers a search: the index names times, and the archive has the last word on each. */

import { roomLog } from "../archive/messages.ts";
import type { Store } from "../contract/mod.ts";
import { matchesQuery } from "../lib/search-query.ts";
import { fold } from "../lib/search-words.ts";
import { comparePositions, type Position, TimelineReader } from "../lib/timeline.ts";
import type { Indexer } from "./indexer.ts";
import type { SearchHit, SearchPage, SearchRequest } from "./messages.ts";
import { findableText, termsOfQuery } from "./terms.ts";

/** A millisecond of a log that may hold a hit. */
interface Candidate {
  readonly logId: string;
  readonly time: number;
}

/** The most entries, and the most characters of them, that one page looks at. */
const MAX_EXAMINED = 3000;
const MAX_EXAMINED_LENGTH = 4_000_000;
/** Few, so that the storage is never kept from chat for long. */
const READS_AT_ONCE = 8;
const ENTRIES_PER_READ = 8;

/** One page of hits. */
export async function find(
  store: Store,
  indexer: Indexer,
  request: SearchRequest,
): Promise<Omit<SearchPage, "indexing">> {
  const hits: SearchHit[] = [];
  let examined = 0;
  let length = 0;
  for await (const batch of candidates(indexer, request)) {
    for await (const hit of entriesAt(store, batch, request.cursor)) {
      if (isWanted(request, hit)) {
        if (hits.length === request.limit) return { hits, next: hits.at(-1)?.entry.position };
        hits.push(hit);
      }
      length += hit.entry.value.xml.length;
      if (++examined >= MAX_EXAMINED || length >= MAX_EXAMINED_LENGTH) {
        return { hits, next: hit.entry.position };
      }
    }
  }
  return { hits };
}

function isWanted({ query, nick, exactNick }: SearchRequest, { entry }: SearchHit): boolean {
  const { peer } = entry.value;
  if (nick !== undefined && (exactNick ? peer !== nick : fold(peer) !== fold(nick))) return false;
  const text = findableText(entry.value);
  return text !== undefined && matchesQuery(query, text);
}

/** Newest first across all logs, in batches that never divide a millisecond. */
async function* candidates(indexer: Indexer, request: SearchRequest): AsyncGenerator<Candidate[]> {
  const { logs, query, nick, cursor, limit } = request;
  const terms = termsOfQuery(query, nick);
  let until = Math.min(request.until ?? Infinity, cursor ? cursor[0] + 1 : Infinity);
  for (let count = limit + 2; until > 0; count *= 4) {
    const found: Candidate[] = [];
    // Before this time, some log has more candidates than it was asked for.
    let horizon = 0;
    for (let at = 0; at < logs.length; at += READS_AT_ONCE) {
      await Promise.all(
        logs.slice(at, at + READS_AT_ONCE).map(async ({ logId, since }) => {
          const times = await indexer.lookUp(logId, { terms, since, until, count });
          if (times.length === count) horizon = Math.max(horizon, times[count - 1]);
          for (const time of times) found.push({ logId, time });
        }),
      );
    }
    const certain = found.filter(({ time }) => time >= horizon).sort((a, b) => b.time - a.time);
    while (certain.length > 0) {
      let size = READS_AT_ONCE;
      while (size < certain.length && certain[size].time === certain[size - 1].time) size++;
      yield certain.splice(0, size);
    }
    until = horizon;
  }
}

/** The entries of those milliseconds that lie before the cursor, newest first. */
async function* entriesAt(
  store: Store,
  batch: readonly Candidate[],
  before: Position | undefined,
): AsyncGenerator<SearchHit> {
  const read = await Promise.all(batch.map(async ({ logId, time }) => {
    const selection = { since: time, until: time + 1, before, reverse: true };
    const reader = new TimelineReader(store, roomLog, logId);
    const hits: SearchHit[] = [];
    for await (const entry of reader.walk({ ...selection, batch: ENTRIES_PER_READ })) {
      if (hits.push({ logId, entry }) === MAX_EXAMINED) break;
    }
    return hits;
  }));
  yield* read.flat().sort((a, b) => comparePositions(b.entry.position, a.entry.position));
}
