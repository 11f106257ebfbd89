import { defineFeature, option, optionTypes as types } from "../contract/mod.ts";
import { foreignRequest } from "../contract/stream-messages.ts";

export const feature = defineFeature({
  name: "flash_policy",
  summary: "Answers Flash's socket policy request on the client ports",
  module: import.meta.resolve("./actor.ts"),
  optIn: true,
  options: {
    crossdomain_file: option(types.path, {
      description: "A file that holds the Flash socket policy",
      serverWide: true,
    }),
    crossdomain_string: option(types.string, {
      description: "The policy itself, if there is no file. Without either, any domain is allowed",
      serverWide: true,
    }),
  },
  // A policy that cannot be read stops the start, not the first request.
  eager: true,
  permissions: ({ crossdomain_file: file }) => ({ read: file ? [file] : [] }),
  answers: { policy: foreignRequest("<policy-file-request/>\0") },
});
