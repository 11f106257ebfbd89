/** What other features may ask of, and learn from, offline storage. */

import { defineCall, defineTopic } from "../contract/mod.ts";
import type { UndeliveredMessage } from "../contract/stream-messages.ts";

/** A message that waits for its recipient. */
export type OfflineMessage = UndeliveredMessage;

/**
 * Stores messages for a bare JID under the usual rules, and resolves once they are on disk. One
 * that already has the host's delay stamp keeps it. The answer has the ids of those whose senders
 * should get an error, which is the caller's to send.
 */
export const storeOffline = defineCall<
  { jid: string; messages: readonly OfflineMessage[] },
  { refused: string[] }
>("offline.store");

/** A message is on disk for the bare JID `jid`, which has no session to take it. */
export const storedOffline = defineTopic<OfflineMessage & { jid: string }>("offline.stored");

/**
 * Stores another server's messages without a notification. An id is taken only once, even after its
 * message was delivered. The answer has the ids of those that are over the quota.
 */
export const importOffline = defineCall<
  { jid: string; messages: readonly OfflineMessage[] },
  { refused: string[] }
>("offline.import");

/** The messages that wait for a bare JID, as XML with delay stamps, oldest first. */
export const exportOffline = defineCall<{ jid: string }, string[]>("offline.export");
