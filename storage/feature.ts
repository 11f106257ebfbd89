import { defineFeature, option, optionTypes } from "../actors/contract/mod.ts";
import { attachStore, eraseRecords, holdsRecords } from "../actors/contract/storage-calls.ts";
import { databaseFolder } from "./paths.ts";

export const feature = defineFeature({
  name: "storage",
  summary: "The database",
  module: import.meta.resolve("./actor.ts"),
  eager: true,
  options: {
    storage: option(optionTypes.oneOf("internal"), {
      default: "internal",
      description: 'Where records are kept; "internal" is Deno KV in the data directory',
      serverWide: true,
    }),
  },
  permissions(_options, { dataPath }) {
    const folder = databaseFolder(dataPath);
    return { read: [folder], write: [folder] };
  },
  answers: { attachStore, eraseRecords, holdsRecords },
});
