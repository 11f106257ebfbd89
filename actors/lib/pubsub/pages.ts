/** Cuts a list of items or nodes to what a request asks for and one stanza can carry. */

import type { Element } from "../../../xmpp/element.ts";
import { buildPage, type Paging } from "../../../xmpp/paging.ts";
import { quote, refusal } from "./errors.ts";
import { MAX_ITEM_BYTES } from "./items.ts";
import type { Slot } from "./model.ts";

/** What the tags around an entry are taken to add. */
const ENTRY_OVERHEAD = 80;

/** Part of a list. `set` is there if the request asked for paging, or if not everything fits. */
export interface Cut {
  readonly ids: string[];
  readonly set?: Element;
}

/** The page of `all` that `paging` asks for; without it, as much as fits from the start. */
export function cut(all: readonly Slot[], paging: Paging | undefined): Cut {
  const { max = Infinity, after, before, index = 0 } = paging ?? {};
  const start = after === undefined ? index : placeOf(all, after) + 1;
  const end = before ? placeOf(all, before) : all.length;
  const backwards = before !== undefined;
  const candidates = all.slice(start, end);
  if (backwards) candidates.reverse();

  const ids: string[] = [];
  let size = 0;
  for (const { id, bytes } of candidates) {
    size += bytes + ENTRY_OVERHEAD;
    if (ids.length >= max || (ids.length > 0 && size > MAX_ITEM_BYTES)) break;
    ids.push(id);
  }
  if (backwards) ids.reverse();
  if (!paging && ids.length === all.length) return { ids };
  const set = buildPage({
    first: ids[0],
    last: ids.at(-1),
    count: all.length,
    index: backwards ? end - ids.length : start,
  });
  return { ids, set };
}

function placeOf(all: readonly Slot[], id: string): number {
  const place = all.findIndex((slot) => slot.id === id);
  if (place >= 0) return place;
  throw refusal("item-not-found", `Cannot page from ${quote(id)}: it is not in the list`);
}
