import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "flags",
  summary: "Account flags",
  module: import.meta.resolve("./actor.ts"),
});
