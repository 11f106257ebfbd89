import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "anti_spam",
  summary: "Spam filter",
  module: import.meta.resolve("./actor.ts"),
});
