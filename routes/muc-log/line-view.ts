/** One line of a log. A page has thousands, so they are plain strings and not `html` values. */

import type { Span } from "../../actors/lib/search-query.ts";
import { dayOf } from "../parameters.ts";
import { isPresence, type Line, type LineLink } from "../room-logs.ts";
import { lineHref, type RoomPage } from "./frame.ts";
import { escape, messageMarkup } from "./message-markup.ts";
import { hueOf, initialOf, wordingOf } from "./wording.ts";

/** What the lines of one page share. */
export interface LineSetting {
  readonly page: RoomPage;
  readonly longDays: Set<number>;
  /** Who wrote the lines that are replied to, if those are on the page. */
  readonly nicks: ReadonlyMap<string, string>;
}

/** A message this soon after one of the same nick does not repeat the name. */
const SAME_BREATH_MS = 5 * 60_000;

/** Reads what is needed to link these lines to others. */
export async function settingFor(page: RoomPage, lines: readonly Line[]): Promise<LineSetting> {
  const days = new Set<number>();
  for (const { corrects, correctedBy, repliesTo } of lines) {
    for (const link of [corrects, correctedBy, repliesTo]) if (link) days.add(dayOf(link.time));
  }
  const repliedTo = new Set(lines.map(({ repliesTo }) => repliesTo?.id));
  const nicks = new Map(lines.filter(({ id }) => repliedTo.has(id)).map((l) => [l.id, l.nick]));
  return { page, nicks, longDays: await page.room.log.longDays(days) };
}

/** A line of a day page, below the line `above`. */
export function lineView(setting: LineSetting, line: Line, above?: Line): string {
  const { page, longDays, nicks } = setting;
  const id = encodeURIComponent(line.id);
  function link(target: LineLink | undefined, label: string, kind = "link"): string {
    if (!target) return "";
    return ` <a class="${kind}" href="${escape(lineHref(page, target, longDays))}">${label}</a>`;
  }
  const asker = line.repliesTo && nicks.get(line.repliesTo.id);
  const replyLabel = asker ? `in reply to <bdi>${escape(asker)}</bdi>` : "in reply";
  const reply = link(line.repliesTo, replyLabel, "link reply");
  const links = link(line.corrects, "correction") +
    link(line.correctedBy, "corrected");
  const classes = classOf(line) + (above && follows(line, above) ? " follows" : "");
  return `<li id="${escape(line.id)}" class="${classes}"><div>${nickView(line)}${reply}` +
    speech(line, page.room.language) +
    `${links}${attachmentView(page, line)}${reactionsView(line)}</div>` +
    `<a class="time" href="#${id}">${timeView(line.time)}</a></li>\n`;
}

/** A line that was found. `place` is markup, and `hitsIn` says what to mark in a text. */
export function hitView(
  line: Line,
  language: string,
  place: string,
  hitsIn: (text: string) => readonly Span[],
): string {
  const said = speech(line, language, hitsIn);
  return `<li class="${classOf(line)}"><div>${nickView(line)}${said}</div>${place}</li>\n`;
}

/** In UTC, until the page's script knows better. */
export function timeView(time: number): string {
  const stamp = new Date(time).toISOString();
  return `<time datetime="${stamp}">${stamp.slice(11, 16)}</time>`;
}

function nickView(line: Line): string {
  const { nick } = wordingOf(line);
  return `<b class="nick" data-initial="${escape(initialOf(nick))}"><bdi>${escape(nick)}</bdi></b>`;
}

function speech(
  line: Line,
  roomLanguage: string,
  hitsIn?: (text: string) => readonly Span[],
): string {
  const { verb, body } = wordingOf(line);
  const language = line.language ?? roomLanguage;
  const lang = language ? ` lang="${escape(language)}"` : "";
  const said = (text: string): string => messageMarkup(text, hitsIn?.(text));
  let markup = "";
  if (verb) {
    markup += ` <em class="verb" dir="auto"${line.kind === "message" ? lang : ""}>${
      said(verb)
    }</em>`;
  }
  if (body) markup += ` <span class="body" dir="auto"${lang}>${said(body)}</span>`;
  return markup;
}

function attachmentView({ site }: RoomPage, { attachment, body }: Line): string {
  if (!attachment) return "";
  const [url, description] = [escape(attachment.url), escape(attachment.description)];
  const link = `<a href="${url}" rel="nofollow ugc noreferrer">`;
  if (!site.showsImages) {
    return body.includes(attachment.url)
      ? ""
      : `<p class="oob">${link}${description || url}</a></p>`;
  }
  const image = `<img src="${url}" alt="${description || "Attachment"}" loading="lazy">`;
  const caption = description && `<figcaption dir="auto">${description}</figcaption>`;
  return `<figure class="oob">${link}${image}</a>${caption}</figure>`;
}

function reactionsView({ reactions }: Line): string {
  if (reactions.length === 0) return "";
  const all = reactions.map(({ emoji, count }) =>
    `<span class="reaction">${escape(emoji)} ${count}</span>`
  );
  return `<p class="reactions">${all.join(" ")}</p>`;
}

function classOf(line: Line): string {
  const { nick, verb } = wordingOf(line);
  const hue = `hue${hueOf(nick)}`;
  if (isPresence(line)) return `presence${line.kind === "left" ? " unavailable" : ""} event ${hue}`;
  const manner = line.kind !== "message" ? ` event ${line.kind}` : verb ? " action" : "";
  return `message groupchat${line.correctedBy ? " edited" : ""}${manner} ${hue}`;
}

function follows(line: Line, above: Line): boolean {
  const isSpeech = (one: Line): boolean => one.kind === "message" && !wordingOf(one).verb;
  return line.nick === above.nick && line.occupantId === above.occupantId &&
    line.time - above.time < SAME_BREATH_MS && isSpeech(line) && isSpeech(above);
}
