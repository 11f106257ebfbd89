import type { Domain } from "../../actors/contract/mod.ts";
import type { Layout } from "../../router/layout.ts";

/** Only local users address these, and through their own host. */
const PRIVATE_SERVICES = ["upload", "proxy"];

/** The domains that somebody on another machine connects to. */
export function publicDomains({ domains, options }: Layout): Domain[] {
  const federates = options.s2s_ports.length + options.s2s_direct_tls_ports.length > 0;
  return [...domains.values()].filter(({ name, kind, servedBy = "" }) =>
    !/(^|\.)localhost$/.test(name) &&
    (kind === "host" || (federates && !PRIVATE_SERVICES.includes(servedBy)))
  );
}
