/** A room's calendar. */

import { html, raw } from "hono/html";
import type { Month } from "../room-logs.ts";
import { framed, presenceToggle, roomHeader, type RoomPage } from "./frame.ts";
import type { Html } from "./layout.ts";
import { monthView, SHADES } from "./month-view.ts";
import { counted, dateInWords } from "./wording.ts";

/** Past months are the same objects from request to request, so each is drawn once. */
const drawn = new WeakMap<Month, { choice: RoomPage["choice"]; markup: string }>();

/** The months that have lines, newest first. */
export function calendarView(page: RoomPage, months: readonly Month[]): string {
  const { room } = page;
  const content = months.length > 0 ? calendar(page, months) : html`
    <div class="empty">
      <h2>Nothing has been said here yet</h2>
      <p>Join the room and be the first, or <a href="latest">watch today's page</a>.</p>
    </div>
    ${presenceToggle(page, "./")}
  `;
  return framed(page, { title: room.name, room, header: roomHeader(page, "Calendar"), content });
}

function calendar(page: RoomPage, months: readonly Month[]): Html {
  let days = 0;
  let lines = 0;
  for (const month of months) {
    days += month.days.length;
    for (const { count } of month.days) lines += count;
  }
  const years = Map.groupBy(months.toReversed(), ({ start }) => new Date(start).getUTCFullYear());
  const sections = [...years].map(([year, ofYear]) =>
    `<h2>${year}</h2><div class="calendar">` +
    `${ofYear.map((month) => `<div class="card">${draw(page, month)}</div>`).join("")}</div>`
  );
  const legend = SHADES.map((least, shade) => html`<span class="shade${shade}">${least}+</span>`);
  const first = dateInWords(months[0].days[0].start);
  return html`
    <div class="summary">
      <p>${counted(lines, "entry", "entries")} on ${counted(days, "day")} since ${first}</p>
      ${presenceToggle(page, "./")}
      <p class="legend">Entries a day ${legend}</p>
    </div>
    ${raw(sections.join(""))}
  `;
}

function draw({ choice }: RoomPage, month: Month): string {
  const known = drawn.get(month);
  if (known && known.choice === choice) return known.markup;
  const markup = monthView(month, choice);
  drawn.set(month, { choice, markup });
  return markup;
}
