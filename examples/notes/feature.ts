/** A third-party feature: each account keeps one private note on the server. */

import { defineFeature, defineTable, option, optionTypes } from "@tercet/tercet";

export const NOTES_NS = "https://example.org/notes";

export const notes = defineTable<[account: string], string>("notes", "notes", { perAccount: true });

export const feature = defineFeature({
  name: "notes",
  summary: "A private note for each account",
  module: import.meta.resolve("./actor.ts"),
  options: {
    notes_max_length: option(optionTypes.integer(1), {
      default: 1000,
      description: "Characters in a note",
    }),
  },
  tables: [notes],
  hooks: {
    note: { stage: "handle", kinds: ["iq"], to: ["self"], payload: [{ ns: NOTES_NS }] },
  },
  commands: {
    "notes show": {
      description: "Print an account's note",
      arguments: [{ name: "jid", description: "The account" }],
    },
  },
  disco: () => ({ account: { features: [NOTES_NS] } }),
});
