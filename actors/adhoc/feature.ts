import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "adhoc",
  summary: "Ad-hoc commands",
  module: import.meta.resolve("./actor.ts"),
});
