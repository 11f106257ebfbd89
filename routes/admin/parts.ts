/** The small pieces that the admin pages are made of. */

import { html } from "hono/html";
import { printable } from "../../xmpp/printable.ts";
import type { Html } from "../muc-log/layout.ts";

export type Cell = Html | readonly Html[] | string | undefined;
export type Tone = "good" | "warn" | "bad" | "plain";

export interface Column<Row> {
  readonly title: string;
  /** `number` aligns right. `name` and `wide` take the spare width; a name wraps only if long. */
  readonly style?: "number" | "name" | "wide";
  cell(row: Row): Cell;
}

/** Someone else's text, which can neither hide characters nor turn its neighbours around. */
export function text(value: string | undefined): Html {
  return value ? html`<bdi>${printable(value)}</bdi>` : html``;
}

export function tag(label: string, tone: Tone = "plain"): Html {
  return html`<span class="tag ${tone}">${text(label)}</span>`;
}

export function count(value: number): string {
  return value.toLocaleString("en");
}

/** In UTC. */
export function moment(time: number): Html {
  const stamp = new Date(time).toISOString();
  return html`<time datetime="${stamp}">${stamp.slice(0, 19).replace("T", " ")}</time>`;
}

/** A page's relative address, without the parameters that are empty. */
export function link(page: string, parameters: Readonly<Record<string, string>>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== "");
  return `${page}?${new URLSearchParams(given)}`;
}

export function accountLink(jid: string): string {
  return link("account", { jid });
}

export function empty(message: Cell): Html {
  return html`<p class="card empty">${message}</p>`;
}

/** On a phone, rows with a `wide` column become blocks. What does not fit scrolls sideways. */
export function table<Row>(
  label: string,
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  whenEmpty: string,
): Html {
  if (rows.length === 0) return empty(whenEmpty);
  const head = columns.map(({ title, style }) =>
    html`<th scope="col" class="${style}">${title}</th>`
  );
  const cellsOf = (row: Row): Html[] =>
    columns.map(({ title, cell, style }) =>
      html`<td data-title="${title}" class="${style}">${cell(row)}</td>`
    );
  return html`
    <div class="card sheet" role="region" aria-label="${label}" tabindex="0">
      <table>
        <thead>
          <tr>${head}</tr>
        </thead>
        <tbody>${rows.map((row) => html`<tr>${cellsOf(row)}</tr>`)}</tbody>
      </table>
    </div>
  `;
}

export function field(label: string, name: string, value = "", type = "text"): Html {
  return html`<label>${label} <input type="${type}" name="${name}" value="${value}"></label>`;
}

export function choice(
  label: string,
  name: string,
  values: readonly string[],
  chosen: string,
): Html {
  const options = values.map((value) =>
    value === chosen ? html`<option selected>${value}</option>` : html`<option>${value}</option>`
  );
  return html`<label>${label} <select name="${name}">${options}</select></label>`;
}

/** Nothing for an admin of one host. */
export function hostChoice(hosts: readonly string[], chosen: string): Html {
  return hosts.length > 1 ? choice("Host", "host", hosts, chosen) : html``;
}

/** Links to other pages of a list, by their labels. */
export function pager(targets: Readonly<Record<string, string | undefined>>): Html {
  const links = Object.entries(targets).filter(([, href]) => href)
    .map(([label, href]) => html`<a class="button" href="${href}">${label}</a>`);
  return links.length > 0
    ? html`<nav class="actions pager" aria-label="Pages">${links}</nav>`
    : html``;
}
