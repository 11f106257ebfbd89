/** One month as a table, shaded by activity. */

import { DAY_MS, formatDay, monthOf } from "../parameters.ts";
import type { Month } from "../room-logs.ts";
import { counted, MONTHS, weekdayOf, WEEKDAYS } from "./wording.ts";

/** The least count of each shade. They are fixed, so that rooms and years can be compared. */
export const SHADES = [1, 10, 30, 100, 300];

const HEAD = WEEKDAYS.map((name) => `<th scope="col" abbr="${name}">${name.slice(0, 2)}</th>`)
  .join("");

/** The starts of a month's days, by weeks from Monday, with `undefined` before the first. */
export function weeksOf(month: number): (number | undefined)[][] {
  const cells: (number | undefined)[] = Array(weekdayOf(month)).fill(undefined);
  for (let day = month; day < monthOf(month, 1); day += DAY_MS) cells.push(day);
  return Array.from({ length: Math.ceil(cells.length / 7) }, (_, week) => {
    return cells.slice(week * 7, week * 7 + 7);
  });
}

/** `choice` is the presence setting to carry on, and `current` the day that is shown. */
export function monthView({ start, days }: Month, choice?: "s" | "h", current?: number): string {
  const counts = new Map(days.map((day) => [day.start, day.count]));
  const search = choice ? `?p=${choice}` : "";

  function cell(day: number | undefined): string {
    if (day === undefined) return "<td></td>";
    const date = (day - start) / DAY_MS + 1;
    const count = counts.get(day);
    if (count === undefined) return `<td>${date}</td>`;
    const shade = SHADES.findLastIndex((least) => count >= least);
    const title = counted(count, "entry", "entries");
    const here = day === current ? ` aria-current="date"` : "";
    return `<td><a href="${
      formatDay(day)
    }${search}" title="${title}" class="shade${shade}"${here}>` +
      `${date}</a></td>`;
  }

  const first = new Date(start);
  const rows = weeksOf(start).map((week) => `<tr>${week.map(cell).join("")}</tr>`);
  return `<table class="month"><caption>${MONTHS[first.getUTCMonth()]} ` +
    `<span>${first.getUTCFullYear()}</span></caption>` +
    `<thead><tr>${HEAD}</tr></thead><tbody>${rows.join("")}</tbody></table>`;
}
