/** Finds the page that a query asks for. */

import { StanzaError } from "../../xmpp/stanza.ts";
import {
  comparePositions,
  type Located,
  type Selection,
  type TimelineValue,
} from "../lib/timeline.ts";
import type { Query } from "./query.ts";
import type { ArchiveView } from "./views.ts";

/** Some results, oldest first. */
export interface Page<Value> {
  readonly entries: Located<Value>[];
  /** Nothing more matches in the direction of paging. */
  readonly complete: boolean;
  /** How many match in all, where that is cheap to know. */
  readonly count?: number;
}

/** How far a query for no results, which asks only for the count, is counted. */
const MAX_COUNTED = 5000;
/** A page ends early once its stanzas have this many characters. */
const MAX_PAGE_LENGTH = 2_000_000;

/** Throws `item-not-found` if the query names an id that the archive lacks. */
export async function findPage<Value extends TimelineValue>(
  view: ArchiveView<Value>,
  query: Query,
  limit: number,
): Promise<Page<Value>> {
  const max = Math.min(query.max ?? limit, limit);
  const narrowing = view.narrow(query.with);
  const selection: Selection = {
    ...narrowing.selection,
    since: Math.max(query.since ?? 0, view.cutoff),
    until: query.until,
    after: (await findAll(view, query.after)).at(-1)?.position,
    before: (await findAll(view, query.before)).at(0)?.position,
    reverse: query.fromEnd,
    batch: max + 1,
  };
  const candidates = query.ids
    ? within(await findAll(view, query.ids), selection)
    : view.reader.walk(selection);

  const entries: Located<Value>[] = [];
  let matched = 0;
  let length = 0;
  let exhausted = true;
  for await (const entry of candidates) {
    if (!narrowing.matches(entry.value)) continue;
    matched++;
    if (entries.length < max && length < MAX_PAGE_LENGTH) {
      entries.push(entry);
      length += entry.value.xml.length;
    } else if (max > 0 || matched > MAX_COUNTED) {
      exhausted = false;
      break;
    }
  }
  return {
    entries: query.fromEnd ? entries.reverse() : entries,
    complete: matched === entries.length,
    count: exhausted && !query.continued ? matched : undefined,
  };
}

async function findAll<Value extends TimelineValue>(
  view: ArchiveView<Value>,
  ids: readonly string[],
): Promise<Located<Value>[]> {
  const entries = await Promise.all(ids.map(async (id) => {
    const entry = await view.reader.find(id);
    if (entry && entry.position[0] >= view.cutoff) return entry;
    throw new StanzaError("item-not-found", { text: `Cannot find "${id}" in the archive` });
  }));
  return entries.sort((a, b) => comparePositions(a.position, b.position));
}

function within<Value>(entries: Located<Value>[], selection: Selection): Located<Value>[] {
  const { since = 0, until = Infinity, after, before, reverse } = selection;
  const inside = entries.filter(({ position }) => {
    if (position[0] < since || position[0] >= until) return false;
    if (after && comparePositions(position, after) <= 0) return false;
    return !before || comparePositions(position, before) < 0;
  });
  return reverse ? inside.reverse() : inside;
}
