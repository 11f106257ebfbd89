/** Runs the search that a page asks for. */

import type { Context } from "hono";
import { z } from "zod";
import { EMPTY_QUERY } from "../../actors/lib/search-query.ts";
import { readQuery } from "../api/operation.ts";
import { dayOf } from "../parameters.ts";
import { Problem } from "../problem.ts";
import { HTML_TYPE, respond } from "../respond.ts";
import type { Hit, HitPage, PublicRoom, Search } from "../room-logs.ts";
import { searchParameters } from "../search-parameters.ts";
import type { Page } from "./frame.ts";
import { searchView, type Typed } from "./search-view.ts";

const HITS_PER_PAGE = 30;
const FIELDS = ["q", "nick", "since", "until"];
const schema = z.object(searchParameters);

/** A bad field gets the form back, with the cause. */
export async function searchPage(
  c: Context,
  page: Page,
  run: (search: Search) => Promise<HitPage>,
): Promise<Response> {
  const given = c.req.query();
  const typed: Typed = Object.fromEntries(
    Object.entries(given).filter(([name, text]) => FIELDS.includes(name) && text?.trim()),
  );
  c.header("X-Robots-Tag", "noindex");
  if (Object.keys(typed).length === 0) return respond(c, searchView(page, typed), HTML_TYPE);
  try {
    const { q: query = EMPTY_QUERY, ...rest } = readQuery(schema, given);
    const found = await run({ ...rest, query, limit: HITS_PER_PAGE });
    const continued = rest.cursor !== undefined;
    const results = { ...found, query, continued, longDays: await longDaysOf(found.hits) };
    return respond(c, searchView(page, typed, results), HTML_TYPE);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const view = searchView(page, typed, error.message);
    return c.body(view, error.status, { "Content-Type": HTML_TYPE });
  }
}

async function longDaysOf(hits: readonly Hit[]): Promise<Map<PublicRoom, Set<number>>> {
  const reads = [...Map.groupBy(hits, ({ room }) => room)].map(async ([room, own]) => {
    return [room, await room.log.longDays(own.map(({ line }) => dayOf(line.time)))] as const;
  });
  return new Map(await Promise.all(reads));
}
