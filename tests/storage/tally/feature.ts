import { defineFeature, defineTable } from "../../../actors/contract/mod.ts";

export const marks = defineTable<[number, number], number>("tally", "marks");

export const feature = defineFeature({
  name: "tally",
  summary: "Keeps the storage busy",
  module: import.meta.resolve("./actor.ts"),
  tables: [marks],
  commands: {
    "tally begin": { description: "Start writing" },
    "tally end": { description: "Stop writing, and print what became of the writes" },
  },
});
