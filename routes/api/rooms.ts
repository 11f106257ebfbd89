/** The JSON API for published rooms. */

import { Hono } from "hono";
import { parseJid } from "../../xmpp/jid.ts";
import { formatCursor, requireRoom } from "../parameters.ts";
import { Problem } from "../problem.ts";
import type { Line, RoomDirectory } from "../room-logs.ts";
import { readMessagesQuery } from "./messages-query.ts";

/** Serves `/api/rooms` and what is below it. */
export function roomsApi(directory: RoomDirectory): Hono {
  const app = new Hono();

  app.get("/api/rooms", async (c) => {
    const services = directory.services(new URL(c.req.url).hostname);
    const rooms = (await Promise.all(services.map((service) => directory.list(service)))).flat();
    return c.json({
      rooms: rooms.map(({ jid, name, description }) => ({ jid, name, description })),
    });
  });

  app.get("/api/rooms/:room/messages", async (c) => {
    const name = c.req.param("room");
    const jid = parseJid(name);
    if (jid?.local === undefined || jid.resource !== undefined) {
      throw new Problem(
        400,
        `Cannot use the room "${name}": it must be an address such as lobby@conference.example.org`,
      );
    }
    const query = readMessagesQuery(c.req.query());
    const room = requireRoom(await directory.find(jid.bare), jid.bare);
    const { lines, next } = await room.log.lines(query);
    return c.json({ messages: lines.map(messageOf), next: next ? formatCursor(next) : null });
  });

  return app;
}

function messageOf(line: Line): Record<string, unknown> {
  return {
    id: line.id,
    time: new Date(line.time).toISOString(),
    nick: line.nick,
    body: line.body,
    corrects: line.corrects?.id,
    corrected_by: line.correctedBy?.id,
    replies_to: line.repliesTo?.id,
    reactions: line.reactions.length > 0 ? line.reactions : undefined,
  };
}
