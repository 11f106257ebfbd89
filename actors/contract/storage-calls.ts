/** What the router asks of the storage actor. No feature may make these calls. */

import { defineCall } from "./messages.ts";
import type { Table } from "./store.ts";

/** What one actor may do in the database. */
export interface StoreGrant {
  readonly feature: string;
  readonly tables: readonly Table[];
  readonly reads: readonly Table[];
}

/**
 * Serves a feature's `StoreClient` on this port, in place of any earlier port of that feature.
 * Requests then bypass the router's thread.
 */
export const attachStore = defineCall<{ grant: StoreGrant; port: MessagePort }>("router.attach");

/** Whether any of these tables holds a record. */
export const holdsRecords = defineCall<{ tables: readonly Table[] }, boolean>("router.holds");

/** Deletes every record of these tables whose first key part is `jid`. */
export const eraseRecords = defineCall<{ tables: readonly Table[]; jid: string }>("router.erase");

/** Fixes a moment of the whole database, for a backup, and names it. */
export const openSnapshot = defineCall<Record<never, never>, string>("router.open-snapshot");

/** The next raw records of a snapshot. It ends with the batch after which there are no `more`. */
export const readSnapshot = defineCall<
  { id: string },
  { pairs: readonly (readonly [key: string, value: string])[]; more: boolean }
>("router.read-snapshot");
