/** A host's own entity capabilities (XEP-0115 §6.3). */

import { type Element, xml } from "../../xmpp/element.ts";
import type { Domain } from "../contract/mod.ts";
import { CAPS_NS, capsHash } from "../lib/caps.ts";
import { infoQuery } from "../lib/disco-info.ts";

/** The URI that names this software. */
export const CAPS_NODE = "urn:tercet:server";

/** Every login needs it, and a reload makes new domains. */
const known = new WeakMap<Domain, Element>();

/** The `<c/>` of a host. */
export function capsOf(host: Domain): Element {
  let element = known.get(host);
  if (!element) {
    const ver = capsHash(infoQuery(host.advertised.host), "sha-1");
    element = xml("c", { xmlns: CAPS_NS, hash: "sha-1", node: CAPS_NODE, ver });
    known.set(host, element);
  }
  return element;
}
