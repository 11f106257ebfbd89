import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "firewall",
  summary: "Rules for stanzas",
  module: import.meta.resolve("./actor.ts"),
});
