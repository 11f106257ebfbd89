/** The room list, the calendar and a day through the operator's template. */

import { decodeTextFile } from "../../xmpp/text-file.ts";
import { DAY_MS, formatCursor, formatDay, monthOf } from "../parameters.ts";
import { isPresence, type Line, type Month, type PublicRoom } from "../room-logs.ts";
import type { DayContent } from "./day.ts";
import type { Page, RoomPage } from "./frame.ts";
import { weeksOf } from "./month-view.ts";
import { parseTemplate, renderTemplate, type Variables } from "./template.ts";
import { MONTHS, wordingOf } from "./wording.ts";

const ROOM_LIST_LINK = { href: "../", rel: "up", text: "Room list" };

/** The file is read each time, so that an edit shows at once. */
export async function throughTemplate(file: string, variables: Variables): Promise<string> {
  const template = parseTemplate(decodeTextFile(await Deno.readFile(file)));
  return renderTemplate(template, variables, { calendarize });
}

export function listVariables(page: Page, rooms: readonly PublicRoom[]): Variables {
  const { service, title, pinned, linksToLatest } = page.site;
  return {
    ...commonVariables(page),
    jid: service,
    title,
    show_presence: page.choice === "s",
    presence_available: rooms.some((room) => room.logsPresence),
    rooms: rooms.map(({ jid, local, name, language, description }) => ({
      jid,
      localpart: local,
      href: `./${encodeURIComponent(local)}/${linksToLatest ? "latest" : ""}`,
      name,
      lang: language || undefined,
      description: description || undefined,
      priority: pinned.includes(jid) ? pinned.length - pinned.indexOf(jid) : description ? 0 : -1,
    })),
  };
}

export function calendarVariables(page: RoomPage, months: readonly Month[]): Variables {
  return {
    ...roomVariables(page),
    links: [ROOM_LIST_LINK, { href: "latest", rel: "last", text: "Latest" }],
    dates: months.flatMap(({ days }) => days.map(({ start }) => start / 1000)),
  };
}

export function dayVariables(page: RoomPage, day: DayContent): Variables {
  const { start, lines, previous, next, more } = day;
  const date = formatDay(start);
  const neighbours = [
    previous && { href: formatDay(previous.start), rel: "prev", text: formatDay(previous.start) },
    // In the path, because templates add a query of their own to every link.
    more && { href: `${date}~${formatCursor(more)}`, rel: "next", text: "More of this day" },
    next && { href: formatDay(next.start), rel: "next", text: formatDay(next.start) },
  ];
  return {
    ...roomVariables(page),
    date,
    lang: page.room.language || undefined,
    links: [ROOM_LIST_LINK, { href: "./", rel: "up", text: "Calendar" }, ...neighbours]
      .filter(Boolean),
    lines: lines.map((line) => lineVariables(line, page.site.showsImages)),
  };
}

function commonVariables({ root, choice }: Page): Variables {
  return { static: `${root}@static`, q: choice && { p: choice }, dates: [] };
}

function roomVariables(page: RoomPage): Variables {
  const { jid, local, name, description, language, subject, webchatUrl, logsPresence } = page.room;
  return {
    ...commonVariables(page),
    jid,
    jid_node: local,
    show_presence: page.presence,
    presence_available: logsPresence,
    room: {
      name,
      description: description || undefined,
      language: language || undefined,
      subject: subject || undefined,
      webchat_url: webchatUrl,
    },
  };
}

function lineVariables(line: Line, showsImages: boolean): Variables {
  const { nick, verb, body } = wordingOf(line);
  const { id, kind, reactions, attachment } = line;
  const stamp = new Date(line.time).toISOString();
  return {
    archive_id: id,
    key: id,
    message_id: line.messageId,
    occupant_id: line.occupantId,
    datetime: `${stamp.slice(0, 19)}Z`,
    time: stamp.slice(11, 19),
    nick,
    verb,
    body: body || undefined,
    lang: line.language,
    st_name: isPresence(line) ? "presence" : "message",
    st_type: kind === "left" ? "unavailable" : kind === "joined" ? undefined : "groupchat",
    edit: line.corrects?.id,
    edited: line.correctedBy?.id,
    reply: line.repliesTo?.id,
    reactions: reactions.length > 0
      ? Object.fromEntries(reactions.map(({ emoji, count }) => [emoji, count]))
      : undefined,
    oob: showsImages && attachment
      ? { url: attachment.url, desc: attachment.description || undefined }
      : undefined,
  };
}

/** Unix seconds, one for each day, as years of months of weeks of days; newest month first. */
function calendarize(dates: unknown): unknown {
  if (!Array.isArray(dates)) return [];
  const active = new Set(dates.filter(Number.isFinite).map((seconds) => seconds * 1000));
  const months = [...new Set([...active].map((day) => monthOf(day)))].sort((a, b) => b - a);

  function cell(month: number, day: number | undefined): Variables {
    if (day === undefined) return {};
    return {
      day: (day - month) / DAY_MS + 1,
      wday: new Date(day).getUTCDay() + 1,
      href: active.has(day) ? formatDay(day) : undefined,
    };
  }

  const years = Map.groupBy(months, (month) => new Date(month).getUTCFullYear());
  return [...years].map(([year, ofYear]) => ({
    year,
    months: ofYear.map((month) => ({
      year,
      month: MONTHS[new Date(month).getUTCMonth()],
      n: new Date(month).getUTCMonth() + 1,
      weeks: weeksOf(month).map((week) => ({ days: week.map((day) => cell(month, day)) })),
    })),
  }));
}
