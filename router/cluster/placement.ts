/** Which node should have what. Every node works out the same from the same rows. */

import type { NodeRow } from "../../actors/contract/cluster.ts";

/** The nodes that take work: those that serve, or else those that are leaving last. */
export function candidatesAmong(nodes: readonly NodeRow[]): NodeRow[] {
  const serving = nodes.filter(({ phase }) => phase === "serving");
  return serving.length > 0 ? serving : nodes.filter(({ phase }) => phase === "leaving");
}

/** Rendezvous hashing: when a node comes or goes, only its own share of the keys moves. */
export function nodeFor(key: string, candidates: readonly NodeRow[]): number | undefined {
  const hash = hashOf(key);
  let best: number | undefined;
  let highest = -1;
  for (const { id } of candidates) {
    const weight = scramble(hash ^ scramble(id));
    if (weight > highest) [best, highest] = [id, weight];
  }
  return best;
}

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return hash;
}

/** The last step of MurmurHash3. */
function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}
