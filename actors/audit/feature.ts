import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "audit",
  summary: "Audit log",
  module: import.meta.resolve("./actor.ts"),
});
