import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "upload",
  summary: "File upload",
  module: import.meta.resolve("./actor.ts"),
});
