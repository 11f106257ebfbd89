/** The list of rooms. */

import { html, raw } from "hono/html";
import { DAY_MS, dayOf } from "../parameters.ts";
import type { Day, PublicRoom, Site } from "../room-logs.ts";
import { framed, hrefOf, type Page, roomBadge, roomPath } from "./frame.ts";
import type { Html } from "./layout.ts";
import { counted } from "./wording.ts";

const RECENT_DAYS = 30;
/** Each chart is a read, so a very long list has them only at its top. */
const CHARTED_ROOMS = 60;
const BAR = { step: 4, width: 3, height: 24 };

/** Pinned rooms, then those with a description, then the rest. */
export function inListOrder({ pinned }: Site, rooms: readonly PublicRoom[]): PublicRoom[] {
  const rank = ({ jid, description }: PublicRoom): number =>
    pinned.includes(jid) ? pinned.indexOf(jid) : pinned.length + (description ? 0 : 1);
  return rooms.toSorted((a, b) => rank(a) - rank(b) || (a.jid < b.jid ? -1 : 1));
}

/** Where the list leads for a room. */
export function roomHref(page: Page, room: PublicRoom): string {
  return hrefOf(page, roomPath(room) + (page.site.linksToLatest ? "latest" : ""));
}

/** `rooms` are in order. */
export async function roomListView(page: Page, rooms: readonly PublicRoom[]): Promise<string> {
  const { title, service } = page.site;
  const since = dayOf(Date.now()) - (RECENT_DAYS - 1) * DAY_MS;
  const recent = await Promise.all(
    rooms.slice(0, CHARTED_ROOMS).map(({ log }) => log.days(since, Infinity, false)),
  );
  const items = rooms.map((room, at) =>
    item(page, room, recent[at] && activity(recent[at], since))
  );
  const header = html`
    <h1><bdi>${title}</bdi></h1>
    <p class="description">${counted(rooms.length, "public room")} at ${service}</p>
  `;
  const content = rooms.length > 0 ? html`<ul class="room-list">${items}</ul>` : html`
    <div class="empty">
      <h2>No room publishes its log yet</h2>
      <p>A room appears here once it is public and anyone may join it.</p>
    </div>
  `;
  return framed(page, { title, header, content });
}

function item(page: Page, room: PublicRoom, chart: Html | undefined): Html {
  const { jid, name, description, language } = room;
  const lang = language && html`lang="${language}"`;
  return html`
    <li class="card">
      <div class="identity">
        ${roomBadge(room)}
        <h2><a class="name" dir="auto" href="${roomHref(page, room)}">${name}</a></h2>
        ${page.site.pinned.includes(jid) && html`<span class="tag">Pinned</span>`}
      </div>
      ${description && html`<p class="description" dir="auto" ${lang}>${description}</p>`}
      ${chart}
    </li>
  `;
}

function activity(days: readonly Day[], since: number): Html {
  const counts = new Map(days.map(({ start, count }) => [(start - since) / DAY_MS, count]));
  const most = Math.max(1, ...counts.values());
  const bars = Array.from({ length: RECENT_DAYS }, (_, day) => {
    const height = Math.max(1, Math.round((counts.get(day) ?? 0) / most * BAR.height));
    return `M${day * BAR.step} ${BAR.height}h${BAR.width}v-${height}h-${BAR.width}z`;
  });
  const total = days.reduce((sum, { count }) => sum + count, 0);
  return html`
    <p class="activity">
      <span>${total > 0 ? counted(total, "message") : "Quiet"} in ${RECENT_DAYS} days</span>
      ${raw(
        `<svg viewBox="0 0 ${RECENT_DAYS * BAR.step} ${BAR.height}" aria-hidden="true">` +
          `<path d="${bars.join("")}"/></svg>`,
      )}
    </p>
  `;
}
