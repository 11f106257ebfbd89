import { exportBlocklists, importBlocklists } from "../../../actors/blocking/messages.ts";
import { defineFeature } from "../../../actors/contract/mod.ts";
import * as push from "../../../actors/push/messages.ts";

const words = {
  description: "For tests",
  arguments: ["name", "payload"].map((name) => ({ name, description: name })),
};

/** Makes calls, emits events, and steers the pushes to nodes with certain names. */
export const probe = defineFeature({
  name: "probe",
  summary: "Stands in for other features",
  module: import.meta.resolve("./actor.ts"),
  calls: [
    importBlocklists,
    exportBlocklists,
    push.importPushRegistrations,
    push.exportPushRegistrations,
  ],
  answers: { vetRegistration: push.vetRegistration, vetPush: push.vetPush },
  commands: { "probe call": words, "probe emit": words },
});
