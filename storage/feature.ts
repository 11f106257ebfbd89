import { defineFeature } from "../actors/contract/mod.ts";

export const feature = defineFeature({
  name: "storage",
  summary: "The database",
  module: import.meta.resolve("./actor.ts"),
});
