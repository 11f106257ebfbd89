import { importEntries } from "../../../actors/archive/messages.ts";
import { defineFeature } from "../../../actors/contract/mod.ts";

export const feature = defineFeature({
  name: "demo",
  summary: "Gives the demo's rooms their past",
  module: import.meta.resolve("./actor.ts"),
  calls: [importEntries],
  commands: {
    "demo fill": {
      description: "Import some weeks of invented conversation into a room",
      arguments: [{ name: "room", description: "One of the demo's rooms" }],
    },
  },
});
