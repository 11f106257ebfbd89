/** What all log pages share. The `html` tag escapes every value that is not its own result. */

import { html } from "hono/html";
import { formatDay } from "../parameters.ts";
import type { Problem } from "../problem.ts";
import type { PublicRoom } from "../room-logs.ts";

/** Markup that is safe to put in a page. */
export type Html = ReturnType<typeof html>;

/** A room as one request wants it shown. */
export interface RoomPage {
  readonly room: PublicRoom;
  /** Joins and leaves are shown. */
  readonly presence: boolean;
}

/** A whole document. `root` leads to the room list, and ends in a slash. */
export function layout(title: string, root: string, header: Html, content: Html): string {
  return String(html`
    <!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}</title>
        <link rel="stylesheet" href="${root}@static/style.css">
      </head>
      <body>
        <header>${header}</header>
        <main class="content">${content}</main>
      </body>
    </html>
  `);
}

/** A link from one of a room's pages to another, which keeps the presence setting. */
export function hrefOf({ presence }: RoomPage, path: string): string {
  return presence ? `${path}?p=s` : path;
}

/** The same for the day that holds a time. */
export function dayHref(page: RoomPage, time: number): string {
  return hrefOf(page, formatDay(time));
}

/** The top of a room's pages. */
export function roomHeader({ room }: RoomPage, links: Html): Html {
  const address = encodeURIComponent(room.local) + room.jid.slice(room.local.length);
  const webchat = /^https?:\/\//i.test(room.webchatUrl ?? "") ? room.webchatUrl : undefined;
  return html`<h1 class="name" dir="auto">${room.name}</h1>
${room.description && html`<p class="description" dir="auto">${room.description}</p>`}
<nav>
<a rel="up" href="../">All rooms</a>
${links}
<a class="button" href="xmpp:${address}?join">Join</a>
${webchat && html`<a class="button" rel="nofollow" href="${webchat}">Join in the browser</a>`}
</nav>`;
}

/** The page for an error. */
export function errorView({ title, message }: Problem, root: string): string {
  const header = html`
    <h1>${title}</h1>
    <nav><a rel="up" href="${root}">All rooms</a></nav>
  `;
  return layout(title, root, header, html`<p>${message}</p>`);
}
