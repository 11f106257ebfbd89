/** The schemas of the rooms' API. */

import { z } from "zod";
import { parseJid } from "../../xmpp/jid.ts";
import { searchParameters } from "../search-parameters.ts";
import { limitParameter, type Operation, parameter } from "./operation.ts";

const ROOM = "an address such as lobby@conference.example.org";

export const roomPath = z.object({
  room: parameter(`The room: ${ROOM}`, ROOM, (text) => {
    const jid = parseJid(text);
    return jid?.local !== undefined && jid.resource === undefined ? jid.bare : undefined;
  }),
});

export const roomSchema = z.object({
  jid: z.string(),
  name: z.string().describe("The local part, if the room has no name"),
  description: z.string(),
});

export const messageSchema = z.object({
  id: z.string().describe("Its id in the room's archive"),
  time: z.iso.datetime(),
  nick: z.string(),
  body: z.string(),
  corrects: z.string().optional().describe("The id of the message that this one corrects"),
  corrected_by: z.string().optional().describe("The id of its latest correction"),
  replies_to: z.string().optional(),
  attachment: z.object({ url: z.string(), description: z.string() }).optional(),
  reactions: z.array(z.object({ emoji: z.string(), count: z.int() })).readonly().optional(),
});

const messagesQuery = z.object({ ...searchParameters, limit: limitParameter(50, 500) });

const paging = {
  next: z.string().nullable()
    .describe("The cursor for older messages, or null. Even an empty page can have one"),
  indexing: z.literal(true).optional()
    .describe("The search index is still being built, so messages may be missing"),
};

export const roomOperations = {
  list: {
    id: "listRooms",
    path: "/api/rooms",
    summary: "The public rooms whose logs are published",
    query: z.object({}),
    response: z.object({ rooms: z.array(roomSchema) }),
    errors: [429],
  },
  room: {
    id: "getRoom",
    path: "/api/rooms/{room}",
    summary: "One room",
    pathParameters: roomPath,
    query: z.object({}),
    response: roomSchema.extend({ language: z.string(), subject: z.string() }),
    errors: [400, 403, 404, 429],
  },
  days: {
    id: "listDays",
    path: "/api/rooms/{room}/days",
    summary: "The days (UTC) on which something was said in a room, oldest first",
    pathParameters: roomPath,
    query: z.object({}),
    response: z.object({ days: z.array(z.object({ date: z.iso.date(), count: z.int() })) }),
    errors: [400, 403, 404, 429],
  },
  messages: {
    id: "listMessages",
    path: "/api/rooms/{room}/messages",
    summary: "A room's messages, newest first, without those that were taken back",
    pathParameters: roomPath,
    query: messagesQuery,
    response: z.object({ messages: z.array(messageSchema), ...paging }),
    errors: [400, 403, 404, 429, 503],
  },
  search: {
    id: "searchMessages",
    path: "/api/search",
    summary: "The messages of all listed rooms, newest first",
    query: messagesQuery,
    response: z.object({
      messages: z.array(messageSchema.extend({ room: z.string() })),
      ...paging,
    }),
    errors: [400, 404, 429, 503],
  },
} as const satisfies Record<string, Operation>;
