import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "fast",
  summary: "Login tokens",
  module: import.meta.resolve("./actor.ts"),
});
