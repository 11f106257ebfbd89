/** One day of a room. */

import { html, raw } from "hono/html";
import { dayOf, formatCursor, formatDay } from "../parameters.ts";
import type { Day } from "../room-logs.ts";
import type { DayContent } from "./day.ts";
import { dayHref, framed, hrefOf, presenceToggle, roomHeader, type RoomPage } from "./frame.ts";
import type { Html } from "./layout.ts";
import { type LineSetting, lineView } from "./line-view.ts";
import { messageMarkup } from "./message-markup.ts";
import { monthView } from "./month-view.ts";
import { counted, dateInWords, weekdayOf, WEEKDAYS } from "./wording.ts";

/** The page for a day, or for a part of a long one. */
export function dayView(setting: LineSetting, day: DayContent): string {
  const { page, page: { room } } = setting;
  const { start, lines, previous, next, continued, more, live } = day;
  const date = formatDay(start);
  const count = day.month.days.find((other) => other.start === start)?.count ?? 0;
  const items = lines.map((line, at) => lineView(setting, line, lines[at - 1])).join("");
  const feed = live && hrefOf(page, "live", { after: formatCursor(live) });
  const rest = more && hrefOf(page, date, { after: formatCursor(more) });
  const content = html`
    <div class="day">
      <section class="card" aria-labelledby="date">
        <div class="day-head">
          <div>
            <h2 id="date">${WEEKDAYS[weekdayOf(start)]}, ${dateInWords(start)}</h2>
            <p>
              <span id="count" data-count="${count}">${counted(count, "entry", "entries")}</span>
              · <span id="zone">Times in UTC</span>
              ${live && html`<span id="live" class="live" role="status"></span>`}
            </p>
          </div>
          <nav aria-label="Days">
            ${step(page, previous, "prev", "Previous day", "←")}
            ${step(page, next, "next", "Next day", "→")}
          </nav>
        </div>
        ${continued &&
          html`<p class="more"><a href="${dayHref(page, start)}">Start of this day</a></p>`}
        ${lines.length === 0 && !more && !continued && emptyDay(page, day)}
        <div ${feed && html`role="log" aria-label="Messages" data-live="${feed}"`}>
          <ol class="chat-logs">${raw(items)}</ol>
        </div>
        ${rest && html`<p class="more"><a class="button" href="${rest}">More of this day</a></p>`}
        ${!rest && next && lines.length > 0 && html`
          <p class="more"><a href="${dayHref(page, next.start)}">On to ${dateInWords(
            next.start,
          )}</a></p>
        `}
      </section>
      ${sidebar(page, day)}
    </div>
  `;
  const isLatest = !next && (count > 0 || live !== undefined);
  const header = roomHeader(page, isLatest ? "Latest" : undefined);
  return framed(page, { title: `${room.name}, ${date}`, room, header, content });
}

function step(
  page: RoomPage,
  day: Day | undefined,
  rel: "prev" | "next",
  label: string,
  arrow: string,
): Html {
  if (!day) return html`<span class="button step" aria-hidden="true">${arrow}</span>`;
  return html`
    <a class="button step" rel="${rel}" href="${dayHref(page, day.start)}" aria-label="${label}"
      title="${label}: ${dateInWords(day.start)}">${arrow}</a>
  `;
}

function emptyDay(page: RoomPage, { start, previous, next }: DayContent): Html {
  const today = dayOf(Date.now());
  const nearest = [previous, next].filter((day) => day !== undefined).map((day) =>
    html`<a class="button" href="${dayHref(page, day.start)}">${dateInWords(day.start)}</a>`
  );
  const words = start < today ? "Nothing was said on this day" : "Nothing has been said yet";
  return html`
    <div class="empty">
      <h3>${words}</h3>
      ${nearest.length > 0 && html`
        <p>The nearest conversation:</p>
        <p class="actions">${nearest}</p>
      `}
    </div>
  `;
}

function sidebar(page: RoomPage, { start, month }: DayContent): Html {
  const { subject } = page.room;
  const date = formatDay(start);
  return html`
    <div class="sidebar">
      <nav class="card" aria-label="Month">${raw(monthView(month, page.choice, start))}</nav>
      ${subject && html`
        <h2>Current topic</h2>
        <p dir="auto">${raw(messageMarkup(subject))}</p>
      `}
      <h2>Download this day</h2>
      <p class="actions">
        <a class="button" rel="nofollow" href="${hrefOf(page, `${date}.txt`)}">Text</a>
        <a class="button" rel="nofollow" href="${hrefOf(page, `${date}.jsonl`)}">JSON Lines</a>
      </p>
      ${presenceToggle(page, date)}
    </div>
  `;
}
