import { defineFeature } from "../contract/mod.ts";
import { tokens } from "./messages.ts";

const name = { name: "name", description: "What the token is for, as in grafana" };

export const feature = defineFeature({
  name: "tokens",
  summary: "Bearer tokens for the HTTP API",
  module: import.meta.resolve("./actor.ts"),
  tables: [tokens],
  commands: {
    "token create": {
      description: "Make a token for the HTTP API and print it, this once",
      arguments: [name],
      flags: [{
        name: "only",
        value: "audit|metrics",
        description: "What it opens (default: both)",
      }],
      changes: true,
    },
    "token list": {
      description: "List the tokens' names, dates and what they open",
      flags: [{ name: "json", description: "Print a JSON array" }],
    },
    "token revoke": { description: "Make a token useless", arguments: [name], changes: true },
  },
});
