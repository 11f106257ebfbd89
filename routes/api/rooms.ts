/** The JSON API for published rooms. */

import { type Context, Hono } from "hono";
import type { z } from "zod";
import { EMPTY_QUERY } from "../../actors/lib/search-query.ts";
import { COSTLY, type Limits } from "../limits.ts";
import { formatCursor, formatDay, requireRoom } from "../parameters.ts";
import { respondJson } from "../respond.ts";
import type { Cursor, HitPage, PublicRoom, RoomDirectory } from "../room-logs.ts";
import { messageOf } from "./message.ts";
import { type Operation, readQuery } from "./operation.ts";
import { roomOperations as operations, roomPath } from "./room-operations.ts";

type MessagesQuery = z.output<typeof operations.messages.query>;

/** Serves `/api/rooms`, what is below it, and `/api/search`. */
export function roomsApi(directory: RoomDirectory, limits: Limits): Hono {
  const app = new Hono();

  function serve<Served extends Operation>(
    operation: Served,
    answer: (c: Context, query: z.output<Served["query"]>) => Promise<z.output<Served["response"]>>,
  ): void {
    app.get(operation.path.replace(/\{(\w+)\}/g, ":$1"), async (c) => {
      const query = readQuery<Served["query"]>(operation.query, c.req.query());
      return respondJson(c, await answer(c, query));
    });
  }

  function listed(c: Context): Promise<PublicRoom[]> {
    return directory.list(directory.services(new URL(c.req.url).hostname));
  }

  async function roomOf(c: Context): Promise<PublicRoom> {
    const { room } = readQuery(roomPath, c.req.param());
    return requireRoom(await directory.find(room), room);
  }

  function search(c: Context, rooms: PublicRoom[], asked: MessagesQuery): Promise<HitPage> {
    limits.charge(c, COSTLY - 1);
    const { q: query = EMPTY_QUERY, ...rest } = asked;
    return directory.search(rooms, { ...rest, query, exactNick: true });
  }

  serve(operations.list, async (c) => ({
    rooms: (await listed(c)).map(({ jid, name, description }) => ({ jid, name, description })),
  }));

  serve(operations.room, async (c) => {
    const { jid, name, description, language, subject } = await roomOf(c);
    return { jid, name, description, language, subject };
  });

  serve(operations.days, async (c) => {
    const days = (await (await roomOf(c)).log.months(false)).flatMap((month) => month.days);
    return { days: days.map(({ start, count }) => ({ date: formatDay(start), count })) };
  });

  serve(operations.messages, async (c, query) => {
    const room = await roomOf(c);
    if (query.q) {
      const page = await search(c, [room], query);
      return { messages: page.hits.map(({ line }) => messageOf(line)), ...pagingOf(page) };
    }
    const page = await room.log.lines({
      ...query,
      newestFirst: true,
      matches: ({ kind }) => kind === "message",
    });
    return { messages: page.lines.map(messageOf), ...pagingOf(page) };
  });

  serve(operations.search, async (c, query) => {
    const page = await search(c, await listed(c), query);
    const messages = page.hits.map(({ room, line }) => ({ room: room.jid, ...messageOf(line) }));
    return { messages, ...pagingOf(page) };
  });

  return app;
}

function pagingOf(
  { next, indexing }: { next?: Cursor; indexing?: boolean },
): { next: string | null; indexing?: true } {
  return { next: next ? formatCursor(next) : null, indexing: indexing || undefined };
}
