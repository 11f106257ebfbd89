/** The search form and its results, for one room or for all. */

import { html, raw } from "hono/html";
import { matchedSpans, type SearchQuery } from "../../actors/lib/search-query.ts";
import { dayOf, formatCursor } from "../parameters.ts";
import type { Hit, HitPage, PublicRoom } from "../room-logs.ts";
import {
  choiceField,
  framed,
  hrefOf,
  lineHref,
  type Page,
  roomHeader,
  type RoomPage,
  roomPath,
} from "./frame.ts";
import type { Html } from "./layout.ts";
import { hitView, timeView } from "./line-view.ts";
import { escape } from "./message-markup.ts";
import { counted, dateInWords } from "./wording.ts";

/** The form's fields, as they were typed. */
export type Typed = Readonly<Partial<Record<"q" | "nick" | "since" | "until", string>>>;

/** What a search found. */
export interface Results extends HitPage {
  readonly query: SearchQuery;
  /** This is not the first page. */
  readonly continued: boolean;
  readonly longDays: ReadonlyMap<PublicRoom, Set<number>>;
}

/** `outcome` is the results, why there are none, or nothing before the first search. */
export function searchView(
  page: Page | RoomPage,
  typed: Typed,
  outcome?: Results | string,
): string {
  const room = "room" in page ? page.room : undefined;
  const action = room ? "search" : "@search";
  const field = (label: string, name: keyof Typed, type: string): Html =>
    html`<label>${label} <input type="${type}" name="${name}" value="${typed[name]}"></label>`;
  const content = html`
    <form class="search card" role="search" action="${action}">
      <label class="words">Words
        <input type="search" name="q" value="${typed.q}" maxlength="200" dir="auto">
      </label>
      ${field("Nickname", "nick", "text")}
      ${field("From", "since", "date")}
      ${field("Through", "until", "date")}
      ${choiceField(page)}
      <button class="button primary">Search</button>
    </form>
    ${typeof outcome === "string" && html`<p class="notice" role="alert">${outcome}</p>`}
    ${typeof outcome === "object" ? resultsView(page, typed, outcome, action) : help()}
  `;
  const header = "room" in page ? roomHeader(page, "Search") : html`<h1>Search all rooms</h1>`;
  const title = `${typed.q ? `${typed.q} – ` : ""}Search ${room?.name ?? page.site.title}`;
  return framed(page, { title, room, header, content, withoutSearch: true });
}

function help(): Html {
  return html`
    <dl class="help">
      <dt><code>release notes</code></dt>
      <dd>Messages with both words, whatever their case and accents</dd>
      <dt><code>"release notes"</code></dt>
      <dd>The words together, in this order</dd>
      <dt><code>release -beta</code></dt>
      <dd>Messages with the first word and without the second</dd>
    </dl>
  `;
}

function resultsView(page: Page | RoomPage, typed: Typed, results: Results, action: string): Html {
  const { hits, next, indexing, continued } = results;
  const older = next && hrefOf(page, action, { ...typed, cursor: formatCursor(next) });
  const notice = indexing &&
    html`<p class="notice">The index is still being built, so some messages may be missing.</p>`;
  const more = older && html`
    <p
      class="more"><a class="button" rel="next nofollow" href="${older}">Search older messages</a></p>
  `;
  if (hits.length === 0) {
    const everywhere = "room" in page &&
      html`<p><a href="${hrefOf(page, "../@search", typed)}">Search all rooms instead</a></p>`;
    return html`
      ${notice}
      <div class="empty">
        <h2>${next
          ? "Nothing found so far"
          : continued
          ? "Nothing more found"
          : "Nothing found"}</h2>
        <p>Only whole words match. Try fewer of them, or another form.</p>
        ${everywhere}
      </div>
      ${more}
    `;
  }
  const heading = next || continued
    ? `${continued ? "Older" : "The newest"} matches`
    : counted(hits.length, "match", "matches");
  const items = hits.map((hit) =>
    hitView(hit.line, hit.room.language, placeOf(page, hit, results), (text) => {
      return matchedSpans(results.query, text);
    })
  );
  return html`
    ${notice}
    <h2>${heading}</h2>
    <div class="card">
      <ol class="chat-logs hits">${raw(items.join(""))}</ol>
      ${more}
    </div>
  `;
}

function placeOf(page: Page | RoomPage, { room, line }: Hit, { longDays }: Results): string {
  const within = lineHref(page, line, longDays.get(room) ?? new Set());
  const [href, where] = "room" in page
    ? [within, ""]
    : [roomPath(room) + within, `<bdi>${escape(room.name)}</bdi> · `];
  return `<a class="place" href="${escape(href)}">${where}` +
    `${dateInWords(dayOf(line.time))}, ${timeView(line.time)} UTC</a>`;
}
