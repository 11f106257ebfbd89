import { defineFeature } from "../contract/mod.ts";
import { options } from "./options.ts";

/** The namespace of XEP-0215. */
export const EXTDISCO_NS = "urn:xmpp:extdisco:2";

const toHost = { stage: "handle", kinds: ["iq"], types: ["get"], to: ["host"] } as const;

export const feature = defineFeature({
  name: "calls",
  summary: "Tells clients of the STUN and TURN servers for their calls",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0215", title: "External Service Discovery", note: "Without pushes" }],
  aliases: ["turn_external", "external_services"],
  options,
  configured: (values) =>
    Boolean(values.turn_external_host || values.turn_external_secret) ||
    values.external_services.length > 0,
  hooks: {
    services: { ...toHost, payload: [{ ns: EXTDISCO_NS, name: "services" }] },
    credentials: { ...toHost, payload: [{ ns: EXTDISCO_NS, name: "credentials" }] },
  },
  disco: () => ({ host: { features: [EXTDISCO_NS] } }),
});
