/** Turns a stored entry into what the public may see of it. */

import type { Line, LineLink } from "../../routes/room-logs.ts";
import { child, childText, type Element } from "../../xmpp/element.ts";
import { resourceOf } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import type { EntryLink, Reaction, RoomEntry } from "../archive/messages.ts";
import { plainMessageOf, textOfMessage } from "../lib/message-text.ts";
import type { Located } from "../lib/timeline.ts";

/** Nobody can moderate a reaction, so it must not be a way to put words on a page. */
const EMOJI = new RegExp(
  "^(?:\\p{Extended_Pictographic}(?:\\p{Emoji_Modifier}|\\ufe0f|[\\u{e0020}-\\u{e007f}])*\\u200d?)+$" +
    "|^\\p{Regional_Indicator}{2}$|^[\\d#*]\\ufe0f?\\u20e3$",
  "u",
);

/** `undefined` if the entry is unpublished, or has no line of its own. */
export function lineOf({ id, position, value }: Located<RoomEntry>): Line | undefined {
  const content = value.published ? contentOf(value) : undefined;
  if (!content) return undefined;
  const { peer: nick, author, senderIds } = value;
  return {
    id,
    time: position[0],
    position,
    nick,
    messageId: senderIds?.at(-1),
    occupantId: author.startsWith("/") ? undefined : author,
    reactions: tally(value.reactions),
    ...content,
  };
}

type Content = Omit<Line, "id" | "time" | "position" | "nick" | "reactions">;
type Said = Pick<Line, "body" | "language" | "attachment">;

function contentOf(entry: RoomEntry): Content | undefined {
  const { kind, removed } = entry;
  if (kind === "reaction" || kind === "retraction" || kind === "other") return undefined;
  if (removed) return { kind: removed.kind, body: removed.reason ?? "", moderator: removed.by };
  if (kind === "message") return messageIn(entry);
  const stanza = parseElement(entry.xml);
  switch (kind) {
    case "presence":
      return { kind: stanza.attrs.type === "unavailable" ? "left" : "joined", body: "" };
    case "subject":
      return { kind, body: childText(stanza, "subject") ?? "" };
    case "moderation":
      return noticeOf(stanza);
  }
}

function messageIn({ xml, corrects, corrections, repliesTo }: RoomEntry): Content {
  const { body, language, attachment }: Said = plainMessageOf(xml) ?? saidIn(parseElement(xml));
  return {
    kind: "message",
    body,
    language,
    attachment,
    corrects: publicLink(corrects),
    correctedBy: publicLink(corrections?.findLast((link) => link.published)),
    repliesTo: publicLink(repliesTo),
  };
}

function saidIn(stanza: Element): Said {
  return {
    body: textOfMessage(stanza),
    language: child(stanza, "body")?.attrs["xml:lang"] ?? stanza.attrs["xml:lang"],
    attachment: attachmentOf(stanza),
  };
}

function attachmentOf(stanza: Element): Line["attachment"] {
  const oob = child(stanza, "x", "jabber:x:oob");
  const url = oob && childText(oob, "url")?.trim();
  if (!url || !/^https?:\/\//i.test(url) || !URL.canParse(url)) return undefined;
  return { url, description: childText(oob, "desc") ?? "" };
}

function noticeOf(stanza: Element): Content {
  const retract = child(stanza, "retract", "urn:xmpp:message-retract:1");
  const moderated = child(retract, "moderated", "urn:xmpp:message-moderate:1") ??
    child(
      child(stanza, "apply-to", "urn:xmpp:fasten:0"),
      "moderated",
      "urn:xmpp:message-moderate:0",
    );
  const by = moderated?.attrs.by ?? "";
  return {
    kind: "moderation",
    body: childText(retract, "reason") ?? childText(moderated, "reason") ?? "",
    // `by` may be a real address, of which not even the resource is shown.
    moderator: by.startsWith(`${stanza.attrs.from}/`) ? resourceOf(by) : undefined,
  };
}

function publicLink(link: EntryLink | undefined): LineLink | undefined {
  return link?.published ? { id: link.id, time: link.position[0] } : undefined;
}

function tally(reactions: readonly Reaction[] | undefined): Line["reactions"] {
  if (!reactions) return [];
  const all = reactions.flatMap((reaction) => reaction.published ? reaction.emoji : []);
  return [...Map.groupBy(all.filter((text) => EMOJI.test(text)), (emoji) => emoji)].map((
    [emoji, same],
  ) => ({
    emoji,
    count: same.length,
  }));
}
