/** What all log pages share. */

import { html } from "hono/html";
import { dayOf, formatDay } from "../parameters.ts";
import type { LineLink, PublicRoom, Site } from "../room-logs.ts";
import { type Html, layout } from "./layout.ts";
import { hueOf, initialOf } from "./wording.ts";

/** How one request wants the pages shown. */
export interface Page {
  readonly site: Site;
  /** Leads to the room list, and ends in a slash. */
  readonly root: string;
  /** The `p` parameter, which every link carries on: show or hide joins and leaves. */
  readonly choice?: "s" | "h";
}

/** One of a room's pages. */
export interface RoomPage extends Page {
  readonly room: PublicRoom;
  /** Joins and leaves are shown. */
  readonly presence: boolean;
}

/** The parts of a log page. */
export interface Parts {
  readonly title: string;
  readonly header: Html;
  readonly content: Html;
  readonly room?: PublicRoom;
  /** The page has a search form of its own, or is no place for one. */
  readonly withoutSearch?: boolean;
}

/** A whole log page. */
export function framed(page: Page, { title, header, content, room, withoutSearch }: Parts): string {
  const { site, root } = page;
  const label = room ? "Search this room" : "Search all rooms";
  const search = html`
    <form role="search" action="${room ? "search" : `${root}@search`}">
      <input type="search" name="q" maxlength="200" aria-label="${label}" placeholder="${label}">
      ${choiceField(page)}
    </form>
  `;
  const bar = html`
    <a class="home" rel="up" href="${hrefOf(page, root)}"><bdi>${site.title}</bdi></a>
    ${site.canSearch && !withoutSearch && search}
  `;
  const head = html`
    <link rel="icon" href="${root}@static/icon.svg">
    <script type="module" src="${root}@static/timestamps.js"></script>
    <script type="module" src="${root}@static/log.js"></script>
  `;
  return layout(title, root, header, content, { bar, head });
}

/** Carries the presence setting through a form. */
export function choiceField({ choice }: Page): Html | undefined {
  return choice && html`<input type="hidden" name="p" value="${choice}">`;
}

/** A link that keeps the presence setting. */
export function hrefOf({ choice }: Page, path: string, query: Record<string, string> = {}): string {
  const search = new URLSearchParams(choice ? { ...query, p: choice } : query).toString();
  return search ? `${path}?${search}` : path;
}

/** The same for the day that holds a time. */
export function dayHref(page: Page, time: number): string {
  return hrefOf(page, formatDay(time));
}

/** The same for a line. In a long day, `at` chooses the part that has it. */
export function lineHref(page: Page, { id, time }: LineLink, longDays: Set<number>): string {
  const query = longDays.has(dayOf(time)) ? { at: id } : undefined;
  return `${hrefOf(page, formatDay(time), query)}#${encodeURIComponent(id)}`;
}

/** From the room list to a room's folder. */
export function roomPath({ local }: PublicRoom): string {
  return `./${encodeURIComponent(local)}/`;
}

/** The link that opens a room in an XMPP client. */
export function joinHref({ jid, local }: PublicRoom): string {
  return `xmpp:${encodeURIComponent(local)}${jid.slice(local.length)}?join`;
}

/** A room's coloured initial. */
export function roomBadge({ jid, name }: PublicRoom): Html {
  return html`<span class="badge hue${hueOf(jid)}" aria-hidden="true">${initialOf(name)}</span>`;
}

/** The top of a room's pages. */
export function roomHeader(page: RoomPage, current?: "Calendar" | "Search" | "Latest"): Html {
  const { room, site } = page;
  const webchat = /^https?:\/\//i.test(room.webchatUrl ?? "") ? room.webchatUrl : undefined;
  function tab(label: string, path: string): Html {
    const up = label === "Calendar" && current !== label && html`rel="up"`;
    const here = label === current && html`aria-current="page"`;
    return html`<a href="${hrefOf(page, path)}" ${up} ${here}>${label}</a>`;
  }
  return html`
    <div class="identity">
      ${roomBadge(room)}
      <div>
        <h1 class="name"><bdi>${room.name}</bdi></h1>
        ${room.description && html`<p class="description"><bdi>${room.description}</bdi></p>`}
      </div>
      <p class="actions">
        ${webchat &&
          html`<a class="button" rel="nofollow" href="${webchat}">Join in the browser</a>`}
        <a class="button primary" href="${joinHref(room)}" title="${room.jid}">Join the room</a>
      </p>
    </div>
    <nav class="tabs" aria-label="Room">
      ${tab("Latest", "latest")}
      ${tab("Calendar", "./")}
      ${site.canSearch && tab("Search", "search")}
    </nav>
  `;
}

/** The switch for joins and leaves, on the page at `path`, if the room logs them. */
export function presenceToggle({ room, presence }: RoomPage, path: string): Html | false {
  return room.logsPresence && html`
    <form class="toggle" action="${path}">
      <label>
        <input type="checkbox" name="p" value="s" ${presence && "checked"}>
        Show joins and leaves
      </label>
      <button class="button">Apply</button>
    </form>
  `;
}
