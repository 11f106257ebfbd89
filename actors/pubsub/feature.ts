import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "pubsub",
  summary: "PEP and pubsub",
  module: import.meta.resolve("./actor.ts"),
});
