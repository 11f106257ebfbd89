/** Timestamps (XEP-0082) and delayed delivery (XEP-0203). */

import { type Element, xml } from "./element.ts";

/** The namespace of `<delay/>`. */
export const DELAY_NS = "urn:xmpp:delay";

const DATE_TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)$/;

/** Milliseconds since 1970 as a UTC timestamp, with a fraction only if there is one. */
export function formatDateTime(ms: number): string {
  return new Date(ms).toISOString().replace(".000Z", "Z");
}

/** A timestamp as whole milliseconds since 1970; `undefined` if it is malformed or no real time. */
export function parseDateTime(text: string): number | undefined {
  const match = DATE_TIME.exec(text.trim());
  if (!match) return undefined;
  const [, clock, fraction = "", zone] = match;
  const ms = Date.parse(`${clock}.${fraction.slice(0, 3).padEnd(3, "0")}${zone}`);
  if (Number.isNaN(ms)) return undefined;
  // Date.parse turns 30 February into a day in March.
  return new Date(`${clock}Z`).toISOString().startsWith(clock) ? ms : undefined;
}

/** The `<delay/>` that says when a stanza was first sent, and who held it. */
export function delayElement(ms: number, from?: string): Element {
  return xml("delay", { xmlns: DELAY_NS, from, stamp: formatDateTime(ms) });
}
