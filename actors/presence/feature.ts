import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "presence",
  summary: "Presence",
  module: import.meta.resolve("./actor.ts"),
});
