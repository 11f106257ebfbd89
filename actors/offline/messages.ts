/** What other features may ask of, and learn from, offline storage. */

import type { Element } from "../../xmpp/element.ts";
import { defineCall, defineTopic } from "../contract/mod.ts";

/** A message that waits for its recipient. */
export interface OfflineMessage {
  /** The envelope's id, or `sortableId(time)`. It sets the order, and is stored only once. */
  readonly id: string;
  /** When the server first took the message, in Unix milliseconds. */
  readonly time: number;
  readonly stanza: Element;
}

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
