/** The services of a host, and their credentials. */

import { createHmac } from "node:crypto";
import { formatDateTime } from "../../xmpp/datetime.ts";
import { type AttributeInput, type Element, xml } from "../../xmpp/element.ts";
import type { OptionValues } from "../contract/mod.ts";
import type { ExternalService, options } from "./options.ts";

type Options = OptionValues<typeof options>;

const ALIAS_LENGTH = 16;
const OVER_UDP = ["stun", "turn"];

export function servicesOf(domain: string, values: Options): ExternalService[] {
  const listed = values.external_services.map((service): ExternalService => ({
    host: values.external_service_host ?? domain,
    port: values.external_service_port,
    transport: OVER_UDP.includes(service.type) ? "udp" : "tcp",
    ttl: values.external_service_ttl,
    ...service,
    secret: service.secret === true ? values.external_service_secret : service.secret,
  }));
  return [...turnServices(domain, values), ...listed];
}

function turnServices(domain: string, values: Options): ExternalService[] {
  const { turn_external_port: port, turn_external_secret: secret } = values;
  const host = values.turn_external_host ?? (secret && domain);
  const found: ExternalService[] = [];
  if (host) {
    const transports = values.turn_external_tcp ? ["udp", "tcp"] as const : ["udp"] as const;
    for (const transport of transports) {
      found.push({ type: "stun", host, port, transport });
      if (secret) found.push({ type: "turn", host, port, transport, secret });
    }
    const tlsPort = values.turn_external_tls_port;
    if (secret && tlsPort) {
      found.push({ type: "turns", host, port: tlsPort, transport: "tcp", secret });
    }
  }
  return found.map((service) => ({ ...service, ttl: values.turn_external_ttl }));
}

/** The `<service/>` element, with credentials for one account. */
export function serviceElement(service: ExternalService, account: string): Element {
  const { type, host, port, transport, name } = service;
  return xml("service", { type, host, port, transport, name, ...credentials(service, account) });
}

/** The scheme of coturn's `use-auth-secret`: the password signs a name that holds its expiry. */
function credentials(service: ExternalService, account: string): AttributeInput {
  const { secret, ttl = 0, username, password } = service;
  if (!secret) return password === undefined ? { username } : { username, password, restricted: 1 };
  const expiry = Math.floor((Date.now() + ttl) / 1000);
  // TURN sends the name in clear, and counts its quotas by it: so the same for an account, but opaque.
  const alias = createHmac("sha256", secret).update(account).digest("hex").slice(0, ALIAS_LENGTH);
  const name = `${expiry}:${username ?? alias}`;
  return {
    username: name,
    password: createHmac("sha1", secret).update(name).digest("base64"),
    expires: formatDateTime(expiry * 1000),
    restricted: 1,
  };
}
