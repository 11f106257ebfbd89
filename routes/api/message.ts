import type { z } from "zod";
import type { Line } from "../room-logs.ts";
import type { messageSchema } from "./room-operations.ts";

/** A line as the API and the JSON Lines export give it. */
export function messageOf(line: Line): z.output<typeof messageSchema> {
  return {
    id: line.id,
    time: new Date(line.time).toISOString(),
    nick: line.nick,
    body: line.body,
    corrects: line.corrects?.id,
    corrected_by: line.correctedBy?.id,
    replies_to: line.repliesTo?.id,
    attachment: line.attachment,
    reactions: line.reactions.length > 0 ? line.reactions : undefined,
  };
}
