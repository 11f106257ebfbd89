import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "info",
  summary: "Discovery and server facts",
  module: import.meta.resolve("./actor.ts"),
});
