/** The records that only the roster itself reads. */

import { defineTable } from "../contract/mod.ts";

/** Each roster's version (RFC 6121 §2.6): the id of whatever changed it last. */
export const rosterVersions = defineTable<[owner: string], string>("roster", "versions", {
  perAccount: true,
});

/**
 * Which owners hold a subscription, request or pre-approval that names a local address. The
 * address's own roster does not tell: a pre-approval, for one, leaves no trace there.
 */
export const subscriptionHolders = defineTable<[contact: string, owner: string], true>(
  "roster",
  "holders",
);

/** The stanzas that end subscriptions. */
export type Cancellation = "unsubscribe" | "unsubscribed";

/** Cancellations that are yet to be sent, as when an account is removed with the server stopped. */
export const unsentCancellations = defineTable<[owner: string, contact: string], Cancellation[]>(
  "roster",
  "unsent",
);
