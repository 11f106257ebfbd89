import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "offline",
  summary: "Offline messages",
  module: import.meta.resolve("./actor.ts"),
});
