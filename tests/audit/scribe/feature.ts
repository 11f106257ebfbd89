import { importAudit, queryAudit } from "../../../actors/audit/messages.ts";
import { defineFeature } from "../../../actors/contract/mod.ts";

const words = {
  description: "For tests",
  arguments: ["name", "json"].map((name) => ({ name, description: name })),
};

/** Emits events and makes calls, as another feature would. */
export const scribe = defineFeature({
  name: "scribe",
  summary: "Emits events and makes calls",
  module: import.meta.resolve("./actor.ts"),
  calls: [importAudit, queryAudit],
  commands: { "scribe emit": words, "scribe call": words },
});
