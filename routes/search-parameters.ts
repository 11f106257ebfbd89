/** The parameters that the search pages and the API share. */

import { MAX_QUERY_LENGTH, MAX_QUERY_PARTS, parseSearchQuery } from "../actors/lib/search-query.ts";
import { prepareResource } from "../xmpp/jid.ts";
import { parameter, sinceParameter, untilParameter } from "./api/operation.ts";
import { parseCursor } from "./parameters.ts";

const QUERY = `1 to ${MAX_QUERY_PARTS} words, "phrases" or -exclusions, ` +
  `in at most ${MAX_QUERY_LENGTH} characters`;

export const cursorParameter = parameter(
  "The `next` of the answer before",
  "taken unchanged from an earlier answer",
  parseCursor,
).optional();

export const searchParameters = {
  q: parameter(`${QUERY}. Case and accents do not count`, QUERY, parseSearchQuery).optional(),
  nick: parameter("Only what was said under this nickname", "a nickname", prepareResource)
    .optional(),
  since: sinceParameter,
  until: untilParameter,
  cursor: cursorParameter,
};
