import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "flash_policy",
  summary: "Flash socket policy",
  module: import.meta.resolve("./actor.ts"),
});
