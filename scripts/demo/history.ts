/** Spreads a room's scenes over the past weeks. */

import { DAY_MS, type ImportedEntry } from "../../actors/archive/messages.ts";
import { type Element, xml } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import { ROOMS } from "./rooms.ts";
import type { Scene } from "./scenes.ts";

const DAYS = 100;
const QUIET_DAYS = 0.12;
const TURN_MS = 50_000;
const MORNING_MS = 7 * 3_600_000;
const WAKING_MS = 15 * 3_600_000;
const MODERATOR = "marram";
const RETRACT_NS = "urn:xmpp:message-retract:1";

/** Oldest first. It ends with the room's first scene, just before `now`. */
export function historyOf(room: string, now: number): ImportedEntry[] {
  const found = ROOMS.find(({ local }) => room.startsWith(`${local}@`));
  if (!found) throw new Error(`Cannot invent a past for "${room}": it must be a demo room`);
  const { scenes, bustle } = found;
  const entries: ImportedEntry[] = [];
  const today = Math.floor(now / DAY_MS) * DAY_MS;
  for (let day = today - DAYS * DAY_MS; day < today; day += DAY_MS) {
    if (Math.random() < QUIET_DAYS) continue;
    const count = Math.ceil(Math.random() ** 2.5 * bustle);
    const first = Math.floor(Math.random() * scenes.length);
    for (let played = 0; played < count; played++) {
      const start = day + MORNING_MS + (played + Math.random() / 2) / count * WAKING_MS;
      entries.push(...play(room, scenes[(first + played) % scenes.length], Math.floor(start)));
    }
  }
  return [...entries, ...play(room, scenes[0], now - (scenes[0].length + 1) * TURN_MS)];
}

function play(room: string, scene: Scene, start: number): ImportedEntry[] {
  const entries: ImportedEntry[] = [];
  const ids: string[] = [];
  for (const [turn, [nick, text, twist = {}]] of scene.entries()) {
    let time = start + turn * TURN_MS;
    const add = (from: string, ...content: (Element | false)[]): string => {
      const id = sortableId(time += 1000);
      const stanza = xml("message", { from, id, type: "groupchat" }, ...content);
      entries.push({ id, time, stanza, published: true });
      return id;
    };
    const author = `${room}/${nick}`;
    const { reactions = [], repliesTo, correction, retracted, moderated } = twist;
    const reply = repliesTo !== undefined &&
      xml("reply", { xmlns: "urn:xmpp:reply:0", id: ids[repliesTo] });
    const id = add(author, xml("body", {}, text), reply);
    ids.push(id);
    for (const [fan, emoji] of reactions.entries()) {
      const reaction = xml("reaction", {}, emoji);
      add(`${room}/fan${fan}`, xml("reactions", { xmlns: "urn:xmpp:reactions:0", id }, reaction));
    }
    if (correction) {
      const replace = xml("replace", { xmlns: "urn:xmpp:message-correct:0", id });
      add(author, xml("body", {}, correction), replace);
    }
    if (retracted) add(author, xml("retract", { xmlns: RETRACT_NS, id }));
    if (moderated) {
      const by = `${room}/${MODERATOR}`;
      const mark = xml("moderated", { xmlns: "urn:xmpp:message-moderate:1", by });
      add(room, xml("retract", { xmlns: RETRACT_NS, id }, mark, xml("reason", {}, moderated)));
    }
  }
  return entries;
}
