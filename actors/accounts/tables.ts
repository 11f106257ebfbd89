/** The tables that no other feature reads. */

import { defineTable } from "../contract/mod.ts";
import type { AccountChange } from "./messages.ts";

/** Accounts whose data is still being erased. Their names cannot be registered. */
export const removals = defineTable<[jid: string], AccountChange>("accounts", "removals");

/** How many of a host's accounts have hashes of each shape, which is given as JSON. */
export const shapeCounts = defineTable<[host: string, shape: string], number>("accounts", "shapes");

/** The key from which the salts of names without an account are made. */
export const secrets = defineTable<[purpose: "decoy"], Uint8Array>("accounts", "secrets");
