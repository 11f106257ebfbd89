/** Service discovery for a service that has no items and no nodes. */

import { type Element, xml } from "../../xmpp/element.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Domain, Envelope } from "../contract/mod.ts";

const INFO_NS = "http://jabber.org/protocol/disco#info";
const ITEMS_NS = "http://jabber.org/protocol/disco#items";

/** What such a service adds to its advertised features. */
export const DISCO_FEATURES = [INFO_NS, ITEMS_NS];

/** The hook that {@link describeService} answers. */
export const serviceDiscoHook = {
  stage: "handle",
  kinds: ["iq"],
  types: ["get"],
  to: ["service"],
  payload: [{ ns: INFO_NS, name: "query" }, { ns: ITEMS_NS, name: "query" }],
} as const;

/** `service` is the domain that the query was sent to, if its address is no more than that. */
export function describeService(service: Domain | undefined, { stanza }: Envelope): Element {
  const query = payloadOf(stanza);
  if (!service || query?.attrs.node) throw new StanzaError("item-not-found");
  if (query?.ns === ITEMS_NS) return xml("query", { xmlns: ITEMS_NS });
  const { identities, features, forms } = service.advertised.service;
  return xml(
    "query",
    { xmlns: INFO_NS },
    identities.map((identity) => xml("identity", { ...identity })),
    features.map((feature) => xml("feature", { var: feature })),
    forms,
  );
}
