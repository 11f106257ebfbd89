/** What other features may ask of a pubsub service. `service` is its domain. */

import { defineCall } from "../contract/mod.ts";
import type { ImportReport, NodeData } from "../lib/pubsub/model.ts";

/**
 * Adds nodes without notifying anybody. What exists already stays, so it can be repeated. A node
 * that is invalid or over a quota is left out whole, and reported.
 */
export const importServiceNodes = defineCall<
  { service: string; nodes: readonly NodeData[] },
  ImportReport
>("pubsub.import-nodes");

/** One node at a time, in order of name: the first, or the next `after` a name. */
export const exportServiceNode = defineCall<
  { service: string; after?: string },
  NodeData | undefined
>("pubsub.export-node");
