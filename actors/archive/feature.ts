import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "archive",
  summary: "Message archive",
  module: import.meta.resolve("./actor.ts"),
});
