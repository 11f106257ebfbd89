import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "search",
  summary: "Search in room logs",
  module: import.meta.resolve("./actor.ts"),
});
