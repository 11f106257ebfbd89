/** Forgetting an account, so that whoever takes its name next inherits nothing. */

import { setStandings } from "./affiliations.ts";
import { expel } from "./leave.ts";
import type { Registry } from "./registry.ts";
import { userRoomTable } from "./tables.ts";

/** Removes a user from all rooms, with their affiliations and reserved nicks. */
export async function forgetAccount(registry: Registry, user: string): Promise<void> {
  const rows = await registry.context.store.scan(userRoomTable, { prefix: [user] });
  const visited = registry.occupied().filter((room) => room.occupants.of(user).length > 0);
  const jids = new Set([...rows.map(({ value }) => value), ...visited.map(({ jid }) => jid)]);
  for (const jid of jids) {
    await registry.change(jid, async (room) => {
      if (!room) return;
      for (const occupant of room.occupants.of(user)) await expel(room, occupant, {});
      if (!room.standings.get(user)) return;
      await setStandings(room, new Map([[user, { affiliation: "none" }]]));
    });
  }
  await registry.forgetCreator(user);
}
