import { type Context, defineFeature } from "../contract/mod.ts";
import { DISCO_FEATURES, serviceDiscoHook } from "../lib/service-disco.ts";
import { options, USUAL_PORT } from "./options.ts";

/** The namespace of XEP-0065. */
export const BYTESTREAMS_NS = "http://jabber.org/protocol/bytestreams";

const query = {
  stage: "handle",
  kinds: ["iq"],
  to: ["service"],
  payload: [{ ns: BYTESTREAMS_NS, name: "query" }],
} as const;

export const feature = defineFeature({
  name: "proxy",
  summary: "Relays file transfers between clients that cannot reach each other",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0065", title: "SOCKS5 Bytestreams", note: "The proxy, over TCP" }],
  aliases: ["proxy65"],
  options,
  configured: (values) => values.proxy65_ports?.length !== 0,
  eagerIf: (values) => values.proxy65_ports !== undefined,
  service: { subdomain: "proxy" },
  permissions: (values, installation) => ({
    net: (values.proxy65_interfaces ?? installation.interfaces).flatMap((address) => {
      const host = address.includes(":") ? `[${address}]` : address;
      return (values.proxy65_ports ?? [USUAL_PORT]).map((port) => `${host}:${port}`);
    }),
  }),
  hooks: {
    disco: serviceDiscoHook,
    locate: { ...query, types: ["get"] },
    activate: { ...query, types: ["set"] },
  },
  disco: () => ({
    service: {
      identities: [{ category: "proxy", type: "bytestreams", name: "SOCKS5 Bytestreams Service" }],
      features: [...DISCO_FEATURES, BYTESTREAMS_NS],
    },
  }),
});

/** The context of this feature's actor. */
export type ProxyContext = Context<typeof feature>;
