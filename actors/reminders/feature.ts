import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "reminders",
  summary: "Reminders",
  module: import.meta.resolve("./actor.ts"),
});
