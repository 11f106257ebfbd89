import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "dnsbl",
  summary: "DNS block lists",
  module: import.meta.resolve("./actor.ts"),
});
