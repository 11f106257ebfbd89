/** What other features may hear from, and say to, the spam filter. */

import type { Element } from "../../xmpp/element.ts";
import { defineCall, defineTopic, type Origin } from "../contract/mod.ts";

/** Why a stanza is spam, in the order of the tests. */
export type SpamReason = "known-spam-source" | "known-spam-jid" | "spam-content";

/** A stanza that was found to be spam. */
export interface Spam {
  readonly stanza: Element;
  readonly origin: Origin;
  readonly reason: SpamReason;
  /** `bounce`; anything else discards it. */
  readonly action: string;
}

/** One feature may answer this: `true` lets the stanza go on. A failure counts as `false`. */
export const vetoSpam = defineCall<Spam, boolean>("anti-spam.veto");

/** A stanza was bounced or discarded. */
export const spamBlocked = defineTopic<Spam>("anti-spam.blocked");

/** The counter `anti_spam_blocked`: stanzas blocked since the server started. */
export const countSpam = defineCall<Record<never, never>, Record<SpamReason, number>>(
  "anti-spam.count",
);
