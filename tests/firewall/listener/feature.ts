import { defineFeature } from "../../../actors/contract/mod.ts";
import { ruleEvent } from "../../../actors/firewall/messages.ts";

export const listener = defineFeature({
  name: "listener",
  summary: "Logs the events of firewall rules",
  module: import.meta.resolve("./actor.ts"),
  listens: { ruleEvent },
});
