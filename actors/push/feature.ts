import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "push",
  summary: "Push",
  module: import.meta.resolve("./actor.ts"),
});
