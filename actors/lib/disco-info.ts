/** What features advertise, as an answer to disco#info (XEP-0030). */

import { type Element, xml } from "../../xmpp/element.ts";
import type { Advertisement } from "../contract/mod.ts";

/** The `<query/>` of the answer. */
export function infoQuery(advertised: Advertisement | undefined, node?: string): Element {
  return xml(
    "query",
    { xmlns: "http://jabber.org/protocol/disco#info", node },
    advertised?.identities?.map((identity) => xml("identity", { ...identity })),
    advertised?.features?.map((feature) => xml("feature", { var: feature })),
    advertised?.forms,
  );
}
