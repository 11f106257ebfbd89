import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "blocking",
  summary: "Blocking",
  module: import.meta.resolve("./actor.ts"),
});
