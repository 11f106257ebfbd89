import {
  defineFeature,
  linkChanged,
  listActors,
  routerCounters,
} from "../../../actors/contract/mod.ts";

const marked = { payload: [{ ns: "urn:test" }], onFailure: "refuse" } as const;

/** Refuses marked stanzas with where it saw them, and reports what the router tells it. */
export const gauge = defineFeature({
  name: "gauge",
  summary: "Watches links for the tests",
  module: import.meta.resolve("./actor.ts"),
  hooks: {
    leaving: { ...marked, stage: "remote" },
    arriving: { ...marked, stage: "inbound", order: 1 },
  },
  listens: { linkChanged },
  calls: [listActors, routerCounters],
  commands: { "gauge read": { description: "Print all readings" } },
});
