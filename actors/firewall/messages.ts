/** What the firewall did, for admin pages and metrics. Nothing here holds the text of a message. */

import type { Element } from "../../xmpp/element.ts";
import { defineCall, defineTopic } from "../contract/mod.ts";

/** How often the conditions of one rule held, on all domains, since its script last changed. */
export interface RuleHits {
  /** As `firewall_scripts` names it. */
  readonly file: string;
  readonly line: number;
  readonly chain: string;
  /** The rule's lines as written. */
  readonly conditions: readonly string[];
  readonly actions: readonly string[];
  readonly hits: number;
  /** It also matches stanzas for connected clients, which pass without being counted. */
  readonly partial?: true;
  /** It is in one of `firewall_shadow_scripts`, so its hits had no effect. */
  readonly shadow: boolean;
}

/** Every rule in force, in the order of the scripts. */
export const ruleHits = defineCall<Record<never, never>, RuleHits[]>("firewall.rule-hits");

/** A rule stopped a stanza, or would have. */
export interface Decision {
  /** In Unix milliseconds. */
  readonly time: number;
  /** `cut-off`: the rule could not be finished, so the stanza was refused. */
  readonly verdict: "drop" | "bounce" | "redirect" | "default" | "cut-off";
  readonly file: string;
  readonly line: number;
  /** The built-in chain that the stanza entered, and the local domain whose rules ran. */
  readonly chain: string;
  readonly domain: string;
  readonly kind: string;
  readonly from: string;
  readonly to: string;
  readonly shadow: boolean;
}

/** How many decisions the firewall remembers. */
export const DECISIONS_KEPT = 500;

/** The latest decisions, newest first. */
export const recentDecisions = defineCall<{ limit?: number }, Decision[]>(
  "firewall.recent-decisions",
);

/** A rule ran `EVENT=name`. The stanza does not wait for the listeners. */
export const ruleEvent = defineTopic<{ name: string; domain: string; stanza: Element }>(
  "firewall.event",
);
