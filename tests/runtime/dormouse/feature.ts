import { loginAttempted, whileRunning } from "../../../actors/contract/mod.ts";
import { defineFeature, defineTable } from "../../../mod.ts";

export const alarms = defineTable<[string], boolean>("dormouse", "alarms");

/** An actor that sleeps as long as it can. */
export const feature = defineFeature({
  name: "dormouse",
  summary: "Counts the logins that it is awake for",
  module: import.meta.resolve("./actor.ts"),
  tables: [alarms],
  wakeFor: [alarms],
  sessions: "while-running",
  listens: { login: whileRunning(loginAttempted) },
  commands: {
    "dormouse alarm": { description: "Stores a record" },
    "dormouse count": { description: "Prints the count" },
  },
});
