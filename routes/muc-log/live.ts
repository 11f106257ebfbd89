/**
 * A day as it happens, in server-sent events. `line` adds a line and `change` replaces one, both
 * as markup. `end` says why no more will come: the `day` is over, or the room is `closed`.
 */

import { DAY_MS, dayOf, formatCursor } from "../parameters.ts";
import type { Cursor, Line } from "../room-logs.ts";
import { isShown } from "./day.ts";
import type { RoomPage } from "./frame.ts";
import { lineView, settingFor } from "./line-view.ts";

/** What one connection follows. */
export interface Following {
  readonly page: RoomPage;
  /** Its day is the one that is followed. */
  readonly after: Cursor;
  isStillPublished(): Promise<boolean>;
  /** Called once, when the stream has ended in any way. */
  ended(): void;
}

/** Keeps proxies and the listener from closing a quiet connection. */
const HEARTBEAT_MS = 25_000;
/** A browser reconnects by itself, so this only frees what a lost connection held. */
const LIFETIME_MS = 30 * 60_000;

/** It reads from the archive at the client's pace, so a slow client costs no memory. */
export function liveStream(following: Following): ReadableStream<Uint8Array> {
  const { page, after, isStillPublished } = following;
  const day = dayOf(after[0]);
  const encoder = new TextEncoder();
  let cursor = after;
  let above: Line | undefined;
  let news = Promise.withResolvers<void>();
  let isOver = false;
  let lifetime: ReturnType<typeof setTimeout>;
  const wake = (): void => news.resolve();
  const unwatch = page.room.log.watch(wake);
  const heartbeat = setInterval(wake, HEARTBEAT_MS);

  function finish(): void {
    if (isOver) return;
    isOver = true;
    unwatch();
    clearInterval(heartbeat);
    clearTimeout(lifetime);
    following.ended();
    wake();
  }

  async function nextEvents(): Promise<{ text: string; isLast: boolean }> {
    if (!await isStillPublished()) return { text: event("end", "closed"), isLast: true };
    const read = await page.room.log.news(cursor);
    const belongs = (line: Line): boolean => dayOf(line.time) === day && isShown(page, line);
    const [added, changed] = [read.added.filter(belongs), read.changed.filter(belongs)];
    const setting = await settingFor(page, [...added, ...changed]);
    cursor = read.cursor;
    if (read.more) wake();
    // Changes come first, so that a client that resumes from a line's id has missed none.
    let text = changed.map((line) => event("change", lineView(setting, line))).join("");
    for (const line of added) {
      text += `id: ${formatCursor(line.position)}\n${
        event("line", lineView(setting, line, above))
      }`;
      above = line;
    }
    const isLast = !read.more && Date.now() >= day + DAY_MS || cursor[0] >= day + DAY_MS;
    return { text: isLast ? text + event("end", "day") : text || ":\n\n", isLast };
  }

  return new ReadableStream({
    start(controller) {
      wake();
      lifetime = setTimeout(() => {
        finish();
        controller.close();
      }, LIFETIME_MS);
    },
    async pull(controller) {
      await news.promise;
      if (isOver) return;
      news = Promise.withResolvers();
      // After a failure the browser connects again, and goes on from its last line.
      const { text, isLast } = await nextEvents().catch(() => ({ text: ":\n\n", isLast: true }));
      if (isOver) return;
      controller.enqueue(encoder.encode(text));
      if (!isLast) return;
      finish();
      controller.close();
    },
    cancel: finish,
  }, { highWaterMark: 0 });
}

/** The data is a JSON string, which has no line breaks. */
function event(name: string, data: string): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}
