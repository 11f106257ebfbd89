import { type Context, defineFeature, listLinks, probeLink } from "../contract/mod.ts";

const json = { name: "json", description: "Print JSON" };

export const feature = defineFeature({
  name: "links",
  summary: "The commands that list and test links to other servers",
  module: import.meta.resolve("./actor.ts"),
  calls: [listLinks, probeLink],
  commands: {
    "s2s list": { description: "List the links to other servers and to components", flags: [json] },
    "s2s ping": {
      description: "Make a link to another server, and name the step that fails",
      arguments: [{ name: "domain", description: "The other server's domain" }],
      flags: [
        { name: "from", value: "DOMAIN", description: "Our domain; default: the first host" },
        json,
      ],
    },
  },
});

/** The context of this feature's actor. */
export type LinksContext = Context<typeof feature>;
