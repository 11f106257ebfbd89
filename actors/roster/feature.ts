import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "roster",
  summary: "Contact lists",
  module: import.meta.resolve("./actor.ts"),
});
