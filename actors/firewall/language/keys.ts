import { createHash } from "node:crypto";
import { detach } from "../../../xmpp/detach.ts";

const LONGEST_KEY = 128;

/** Stands for a text that a sender chose, in bounded space. */
export function compactKey(text: string): string {
  if (text.length <= LONGEST_KEY) return detach(text);
  // No stanza can hold a NUL, so no short text equals this.
  return "\0" + createHash("sha256").update(text).digest("base64");
}

/** The key that was put in first. */
export function oldestKey(keyed: { keys(): Iterator<string> }): string {
  return keyed.keys().next().value;
}
