import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "pastebin",
  summary: "Pastebin",
  module: import.meta.resolve("./actor.ts"),
});
