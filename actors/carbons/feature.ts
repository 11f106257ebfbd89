import { defineFeature } from "../contract/mod.ts";

export const feature = defineFeature({
  name: "carbons",
  summary: "Carbons",
  module: import.meta.resolve("./actor.ts"),
});
