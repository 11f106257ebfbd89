import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "rooms",
  summary: "Group chat",
  module: import.meta.resolve("./actor.ts"),
});
