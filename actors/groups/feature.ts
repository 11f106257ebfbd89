import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "groups",
  summary: "Groups and roles",
  module: import.meta.resolve("./actor.ts"),
});
