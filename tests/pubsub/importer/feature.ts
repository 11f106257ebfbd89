import { defineFeature } from "../../../actors/contract/mod.ts";
import { exportPersonalData, importPersonalData } from "../../../actors/pep/messages.ts";
import { exportServiceNode, importServiceNodes } from "../../../actors/pubsub/messages.ts";
import { exportRoster, importRoster } from "../../../actors/roster/messages.ts";

/** Makes the calls that an importer would. */
export const importer = defineFeature({
  name: "test_importer",
  summary: "Makes calls for tests",
  module: import.meta.resolve("./actor.ts"),
  calls: [
    importPersonalData,
    exportPersonalData,
    importServiceNodes,
    exportServiceNode,
    importRoster,
    exportRoster,
  ],
  commands: {
    "test-call": {
      description: "For tests",
      arguments: [{ name: "name", description: "Call" }, { name: "json", description: "Request" }],
    },
  },
});
