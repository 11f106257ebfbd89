import {
  detachStore,
  isInCluster,
  joinCluster,
  leaveCluster,
  renewLeases,
} from "../actors/contract/cluster.ts";
import { defineFeature } from "../actors/contract/mod.ts";
import {
  attachStore,
  eraseRecords,
  holdsRecords,
  openSnapshot,
  readSnapshot,
} from "../actors/contract/storage-calls.ts";
import { commitStatistics } from "./messages.ts";
import { options, urlOf } from "./options.ts";
import { databaseFolder } from "./paths.ts";

export const feature = defineFeature({
  name: "storage",
  summary: "The database",
  module: import.meta.resolve("./actor.ts"),
  eager: true,
  options,
  permissions(values, { dataPath }) {
    const url = urlOf(values);
    if (url && values.storage === "couchdb") return { net: [url.host] };
    if (url) return { net: [url.host], env: ["PG*"], sys: ["hostname"] };
    const folder = databaseFolder(dataPath);
    return { read: [folder], write: [folder] };
  },
  answers: {
    attachStore,
    eraseRecords,
    holdsRecords,
    openSnapshot,
    readSnapshot,
    commitStatistics,
    detachStore,
    joinCluster,
    renewLeases,
    isInCluster,
    leaveCluster,
  },
});
