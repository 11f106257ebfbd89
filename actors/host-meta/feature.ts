import { defineFeature } from "../contract/mod.ts";

export const XRD_PATH = "/.well-known/host-meta";
export const JRD_PATH = "/.well-known/host-meta.json";

export const feature = defineFeature({
  name: "host-meta",
  summary: "Tells web clients where WebSocket and BOSH are",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0156", title: "Discovering Alternative XMPP Connection Methods" }],
  aliases: ["http_altconnect"],
  everyNode: true,
  http: { host_meta: XRD_PATH, host_meta_json: JRD_PATH },
});
