import { defineFeature, defineTable, option, optionTypes } from "../../../mod.ts";

export const NS = "urn:example:guinea-pig";
export const notes = defineTable<[string], string>("guinea_pig", "notes");

/** An actor that misbehaves on request. */
export const feature = defineFeature({
  name: "guinea_pig",
  summary: "Does what a test tells it",
  module: import.meta.resolve("./actor.ts"),
  eager: true,
  options: {
    pig_word: option(optionTypes.string, { default: "oink", description: "What it says" }),
    pig_file: option(optionTypes.path, { description: "A file that it reads at the start" }),
  },
  permissions: ({ pig_file }) => ({ read: pig_file ? [pig_file] : [] }),
  tables: [notes],
  http: { pig: "/pig" },
  hooks: {
    order: { stage: "handle", kinds: ["iq"], to: ["host"], payload: [{ ns: NS }] },
    guard: {
      stage: "inbound",
      onFailure: "refuse",
      kinds: ["message"],
      payload: [{ ns: NS, name: "guard" }],
    },
    polish: {
      stage: "inbound",
      onFailure: "pass",
      kinds: ["message"],
      payload: [{ ns: NS, name: "polish" }],
    },
  },
});
