/** A room's calendar. */

import { html } from "hono/html";
import { DAY_MS, formatDay } from "../parameters.ts";
import type { Day } from "../room-logs.ts";
import { dayHref, hrefOf, type Html, layout, roomHeader, type RoomPage } from "./layout.ts";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTH_NAME = new Intl.DateTimeFormat("en", {
  month: "long",
  year: "numeric",
  timeZone: "UTC",
});

/** The months that have lines, newest first. */
export function calendarView(page: RoomPage, days: readonly Day[]): string {
  const months = Map.groupBy(days.toReversed(), (day) => formatDay(day.start).slice(0, 7));
  const tables = [...months].map(([month, active]) => monthTable(page, Date.parse(month), active));
  const content = days.length === 0
    ? html`<p class="empty">Nothing has been said here yet.</p>`
    : html`<div class="calendar">${tables}</div>`;
  const links = html`<a href="${hrefOf(page, "latest")}">Latest</a>`;
  return layout(page.room.name, "../", roomHeader(page, links), content);
}

function monthTable(page: RoomPage, first: number, active: readonly Day[]): Html {
  const counts = new Map(active.map((day) => [day.start, day.count]));
  const month = new Date(first).getUTCMonth();
  const inMonth = (start: number): boolean => new Date(start).getUTCMonth() === month;

  function cell(start: number): Html {
    if (!inMonth(start)) return html`<td></td>`;
    const date = new Date(start).getUTCDate();
    const count = counts.get(start);
    if (count === undefined) return html`<td>${date}</td>`;
    const title = count === 1 ? "1 entry" : `${count} entries`;
    return html`<td><a href="${dayHref(page, start)}" title="${title}">${date}</a></td>`;
  }

  const weeks: Html[] = [];
  let monday = first - ((new Date(first).getUTCDay() + 6) % 7) * DAY_MS;
  do {
    weeks.push(html`<tr>${WEEKDAYS.map((_, index) => cell(monday + index * DAY_MS))}</tr>`);
    monday += 7 * DAY_MS;
  } while (inMonth(monday));
  return html`
    <table>
      <caption>${MONTH_NAME.format(first)}</caption>
      <thead>
        <tr>${WEEKDAYS.map((name) => html`<th scope="col">${name}</th>`)}</tr>
      </thead>
      <tbody>${weeks}</tbody>
    </table>
  `;
}
