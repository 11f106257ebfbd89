import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "tokens",
  summary: "API tokens",
  module: import.meta.resolve("./actor.ts"),
});
