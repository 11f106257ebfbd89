import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "accounts",
  summary: "Accounts and passwords",
  module: import.meta.resolve("./actor.ts"),
});
