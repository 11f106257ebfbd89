import { defineFeature, defineTable } from "../contract/mod.ts";
import { checkBearer } from "./messages.ts";

/** Tokens by their hash. */
export const tokens = defineTable<[hash: string], { name: string; created: number }>(
  "tokens",
  "tokens",
);

const name = { name: "name", description: "What the token is for, as in grafana" };

export const feature = defineFeature({
  name: "tokens",
  summary: "Bearer tokens for the HTTP API",
  module: import.meta.resolve("./actor.ts"),
  tables: [tokens],
  answers: { checkBearer },
  commands: {
    "token create": {
      description: "Make a token for the HTTP API and print it, this once",
      arguments: [name],
      changes: true,
    },
    "token list": {
      description: "List the names of the tokens",
      flags: [{ name: "json", description: "Print a JSON array" }],
    },
    "token revoke": { description: "Make a token useless", arguments: [name], changes: true },
  },
});
