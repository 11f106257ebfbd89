/** One day of a room. */

import { html } from "hono/html";
import { formatDay } from "../parameters.ts";
import type { Day, Line, LineLink } from "../room-logs.ts";
import { dayHref, hrefOf, type Html, layout, roomHeader, type RoomPage } from "./layout.ts";

/** What a day page shows. */
export interface DayContent {
  readonly start: number;
  readonly lines: readonly Line[];
  readonly previous?: Day;
  readonly next?: Day;
  /** The cursor for the rest of a long day. */
  readonly more?: string;
}

const ACTION_PREFIX = "/me ";

/** The page for a day, or for a part of a long one. */
export function dayView(
  page: RoomPage,
  { start, lines, previous, next, more }: DayContent,
): string {
  const date = formatDay(start);
  const toggle = page.presence
    ? html`<a href="${date}?p=h">Hide joins and leaves</a>`
    : html`<a href="${date}?p=s">Show joins and leaves</a>`;
  const links = html`<a rel="up" href="${hrefOf(page, "./")}">Calendar</a>
${previous && html`<a rel="prev" href="${dayHref(page, previous.start)}">Previous day</a>`}
${next && html`<a rel="next" href="${dayHref(page, next.start)}">Next day</a>`}
${page.room.logsPresence && toggle}`;
  const rest = `${dayHref(page, start)}${page.presence ? "&" : "?"}after=${more}`;
  const content = html`<h2>${date} <small>UTC</small></h2>
${lines.length === 0 && !more && html`<p class="empty">Nothing was said on this day.</p>`}
<ol class="chat-logs">${lines.map((line) => lineView(page, line))}</ol>
${more && html`<p><a class="button" href="${rest}">More of this day</a></p>`}`;
  return layout(`${page.room.name}, ${date}`, "../", roomHeader(page, links), content);
}

function lineView(page: RoomPage, line: Line): Html {
  const { id, correctedBy } = line;
  const stamp = new Date(line.time).toISOString();
  const { nick, verb, body } = wordingOf(line);
  const language = line.language ?? page.room.language;
  function link(target: LineLink | undefined, label: string): Html | undefined {
    if (!target) return undefined;
    const href = `${dayHref(page, target.time)}#${encodeURIComponent(target.id)}`;
    return html`
      <a class="link" href="${href}">${label}</a>
    `;
  }
  const parts = [
    html`<b class="nick" dir="auto">${nick}</b>`,
    verb && html`
      <em class="verb" dir="auto">${verb}</em>
    `,
    body && html`
      <span class="body" dir="auto" lang="${language}">${body}</span>
    `,
    link(line.repliesTo, "in reply"),
    link(line.corrects, "correction"),
    link(correctedBy, "corrected"),
    line.reactions.map(({ emoji, count }) =>
      html`
        <span class="reaction">${emoji} ${count}</span>
      `
    ),
  ];
  const time = html`<time datetime="${stamp}">${stamp.slice(11, 19)}</time>`;
  const anchor = html`<a class="time" href="#${encodeURIComponent(id)}">${time}</a>`;
  return html`<li id="${id}" class="${classOf(line)}">${anchor}<p>${parts}</p></li>`;
}

function classOf({ kind, correctedBy }: Line): string {
  if (kind === "joined") return "presence";
  if (kind === "left") return "presence unavailable";
  return correctedBy ? "message groupchat edited" : "message groupchat";
}

function wordingOf(
  { kind, nick, body, moderator }: Line,
): { nick: string; verb?: string; body?: string } {
  switch (kind) {
    case "message":
      return body.startsWith(ACTION_PREFIX)
        ? { nick, verb: body.slice(ACTION_PREFIX.length) }
        : { nick, body };
    case "subject":
      return { nick, verb: body ? "set the topic to" : "cleared the topic", body };
    case "joined":
      return { nick, verb: "has joined" };
    case "left":
      return { nick, verb: "has left" };
    case "retracted":
      return { nick, verb: "retracted this message" };
    case "moderated":
      return { nick, verb: `removed by ${moderator ?? "moderator"}`, body };
    case "moderation":
      return { nick: moderator ?? "a moderator", verb: "removed a message", body };
  }
}
