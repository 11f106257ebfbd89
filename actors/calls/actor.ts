import { child, type Element, xml } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { EXTDISCO_NS, type feature } from "./feature.ts";
import type { ExternalService } from "./options.ts";
import { serviceElement, servicesOf } from "./services.ts";

serve<typeof feature>((context) => {
  function offeredTo({ from, to, origin }: Envelope): ExternalService[] {
    const host = domainOf(to);
    if (origin.kind !== "client" || domainOf(from) !== host) {
      throw new StanzaError("forbidden", { text: `Only the accounts of ${host} may ask` });
    }
    return servicesOf(host, context.options(host));
  }

  function services(envelope: Envelope): Element {
    const type = payloadOf(envelope.stanza)?.attrs.type;
    const found = offeredTo(envelope).filter((service) => !type || service.type === type);
    const account = bareOf(envelope.from);
    const items = found.map((service) => serviceElement(service, account));
    return xml("services", { xmlns: EXTDISCO_NS, type }, items);
  }

  function credentials(envelope: Envelope): Element {
    const offered = offeredTo(envelope);
    const { host, type, port } = child(payloadOf(envelope.stanza), "service")?.attrs ?? {};
    if (!host || !type) {
      throw new StanzaError("bad-request", { text: "Name a service by its host and type" });
    }
    const found = offered
      .filter((service) => service.host === host && service.type === type)
      .filter((service) => port === undefined || service.port === Number(port))
      .filter((service) => service.secret || service.password);
    if (found.length === 0) throw new StanzaError("item-not-found");
    const account = bareOf(envelope.from);
    const items = found.map((service) => serviceElement(service, account));
    return xml("credentials", { xmlns: EXTDISCO_NS }, items);
  }

  return { hooks: { services, credentials } };
});
