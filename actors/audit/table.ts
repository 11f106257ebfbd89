/** The table that `tercet audit` prints. */

import { localOf } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import type { AuditEvent } from "./messages.ts";

interface Column {
  readonly title: string;
  /** It takes no share of the terminal's spare width. */
  readonly fixed?: boolean;
  cell(event: AuditEvent): string | undefined;
}

const SEPARATOR = " | ";
/** A longer cell pushes its own row out, and leaves the others alone. */
const WIDEST_COLUMN = 48;

const COLUMNS = {
  date: { title: "Date", fixed: true, cell: ({ time }) => localTime(time) },
  source: { title: "Source", cell: ({ source }) => source },
  event: { title: "Event", cell: ({ type }) => type.replaceAll("-", " ") },
  user: { title: "User", cell: ({ user }) => user && localOf(user) },
  ip: { title: "IP", cell: ({ ip }) => ip },
  location: { title: "Location", fixed: true, cell: ({ location }) => location?.country },
  note: { title: "Note", cell: ({ note }) => note },
} satisfies Record<string, Column>;

export type ColumnName = keyof typeof COLUMNS;

/** The lines of the table. Nothing is cut off: it grows wider than `width` if it must. */
export function tableLines(
  events: readonly AuditEvent[],
  names: readonly ColumnName[],
  width: number,
): string[] {
  const columns: Column[] = names.map((name) => COLUMNS[name]);
  const header = columns.map(({ title }) => title);
  const rows = events.map((event) => columns.map(({ cell }) => printable(cell(event) ?? "")));
  const needed = header.map((title, at) => {
    const longest = rows.reduce((most, row) => Math.max(most, row[at].length), title.length);
    return Math.min(longest, WIDEST_COLUMN);
  });
  const used = needed.reduce((sum, each) => sum + SEPARATOR.length + each);
  const share = Math.floor(
    Math.max(0, width - used) / columns.filter(({ fixed }) => !fixed).length,
  );
  const widths = columns.map(({ fixed }, at) => needed[at] + (fixed ? 0 : share));
  const line = (cells: string[]): string =>
    cells.map((cell, at) => cell.padEnd(widths[at])).join(SEPARATOR);
  const dashes = "-".repeat(Math.max(width, used));
  const count = `${rows.length} records displayed`;
  return [dashes, line(header), dashes, ...rows.map(line), dashes, count];
}

function localTime(time: number): string {
  const shifted = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace("T", " ");
}
