/** Deletes entries that have outlived their archive's retention. */

import { domainOf } from "../../xmpp/jid.ts";
import { type Context, messageOf } from "../contract/mod.ts";
import type { AccountArchives } from "./account-archives.ts";
import type { feature } from "./feature.ts";
import { roomLogs } from "./messages.ts";
import type { RoomArchives } from "./room-archives.ts";

type ArchiveContext = Context<typeof feature>;
type Retention = "archive_expires_after" | "muc_log_expires_after";

const ACCOUNT_SWEEP_MS = 3_600_000;
/** Short, because the web log's calendar counts whatever is stored. */
const ROOM_SWEEP_MS = 60_000;

/** The time before which an archive's entries have expired; 0 if they never do. */
export function cutoffOf(context: ArchiveContext, retention: Retention, owner: string): number {
  const domain = domainOf(owner);
  // A host that was taken out of the config must not fall under the server-wide retention.
  if (!context.domain(domain)) return 0;
  return Math.max(0, Math.ceil(Date.now() - context.options(domain)[retention]));
}

/** Sweeps now and from time to time. The function that it returns sweeps once more. */
export function startExpiry(
  context: ArchiveContext,
  accounts: AccountArchives,
  rooms: RoomArchives,
): () => void {
  const sweepAccounts = sweeper(context, "archive_expires_after", async () => {
    for await (const account of accounts.accounts()) {
      await accounts.expire(account, cutoffOf(context, "archive_expires_after", account));
    }
  });
  const sweepRooms = sweeper(context, "muc_log_expires_after", async () => {
    for await (const { key: [logId], value: room } of context.store.iterate(roomLogs)) {
      await rooms.expire({ room, logId }, cutoffOf(context, "muc_log_expires_after", room));
    }
  });
  const sweep = (): void => {
    void sweepAccounts();
    void sweepRooms();
  };
  setInterval(sweepAccounts, ACCOUNT_SWEEP_MS);
  setInterval(sweepRooms, ROOM_SWEEP_MS);
  sweep();
  return sweep;
}

function sweeper(
  context: ArchiveContext,
  retention: Retention,
  sweep: () => Promise<void>,
): () => Promise<void> {
  let running = false;
  return async () => {
    const domains = Object.values(context.settings.optionsByDomain);
    if (running || domains.every((options) => options[retention] === Infinity)) return;
    running = true;
    try {
      await sweep();
    } catch (error) {
      context.log.warn("Cannot delete expired messages", { retention, error: messageOf(error) });
    } finally {
      running = false;
    }
  };
}
