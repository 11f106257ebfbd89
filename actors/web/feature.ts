import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "web",
  summary: "Room logs on the web",
  module: import.meta.resolve("./actor.ts"),
});
