import { defineFeature } from "../../../actors/contract/mod.ts";

export const feature = defineFeature({
  name: "straggler",
  summary: "Acts well after a message was delivered",
  module: import.meta.resolve("./actor.ts"),
  hooks: {
    echo: { stage: "observe", payload: [{ ns: "test:straggler", name: "echo" }] },
    complain: { stage: "observe", payload: [{ ns: "test:straggler", name: "complain" }] },
  },
});
