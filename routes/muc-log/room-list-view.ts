/** The list of rooms. */

import { html } from "hono/html";
import type { PublicRoom } from "../room-logs.ts";
import { type Html, layout } from "./layout.ts";

const TITLE = "Chat logs";

/** Rooms with a description come first. */
export function roomListView(rooms: readonly PublicRoom[]): string {
  const ordered = rooms.toSorted((a, b) => Number(!a.description) - Number(!b.description));
  const content = rooms.length === 0
    ? html`<p class="empty">No room publishes its log.</p>`
    : html`<ul class="room-list">${ordered.map(item)}</ul>`;
  return layout(TITLE, "./", html`<h1>${TITLE}</h1>`, content);
}

function item({ local, name, description }: PublicRoom): Html {
  return html`<li>
<a class="name" dir="auto" href="./${encodeURIComponent(local)}/">${name}</a>
${description && html`<p class="description" dir="auto">${description}</p>`}
</li>`;
}
