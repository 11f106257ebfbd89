/** The bearer tokens of the HTTP API. `lib/api-access.ts` checks a request against them. */

import { defineTable } from "../contract/mod.ts";

/** What a token can be limited to. */
export const TOKEN_SCOPES = ["audit", "metrics"] as const;

export type TokenScope = typeof TOKEN_SCOPES[number];

/** Tokens by their hash. One without `only` opens everything. */
export const tokens = defineTable<
  [hash: string],
  { name: string; created: number; only?: TokenScope }
>("tokens", "tokens");
