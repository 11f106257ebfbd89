import { accountRegistered } from "../accounts/messages.ts";
import { type Context, defineFeature, whileRunning } from "../contract/mod.ts";
import { accountFlags, addFlag } from "../flags/messages.ts";
import { dnsblTrait } from "./messages.ts";
import { options, RESOLV_CONF } from "./options.ts";

const host = { name: "host", description: "One of the server's hosts" };
const json = { name: "json", description: "Print JSON" };

export const feature = defineFeature({
  name: "dnsbl",
  summary: "Flags new accounts whose address is on a block list",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "RFC 5782", title: "DNS Blacklists and Whitelists", note: "As a client" }],
  options,
  configured: ({ dnsbls }) => dnsbls.length > 0,
  // A large file is read, and a bad one reported, before the first registration.
  eager: true,
  permissions({ dnsbls, dnsbl_resolver }) {
    const files = dnsbls.flatMap(({ path }) => path ?? []);
    if (files.length === dnsbls.length) return { read: files };
    return { read: dnsbl_resolver.length > 0 ? files : [...files, RESOLV_CONF], net: true };
  },
  reads: [accountFlags],
  calls: [addFlag],
  answers: { dnsblTrait },
  listens: { accountRegistered: whileRunning(accountRegistered) },
  commands: {
    "dnsbl lists": { description: "Name a host's block lists", arguments: [host], flags: [json] },
    "dnsbl check": {
      description: "Look an address up in a host's block lists",
      arguments: [host, { name: "ip", description: "An IPv4 or IPv6 address" }],
      flags: [json],
    },
  },
});

/** The context of this feature's actor. */
export type DnsblContext = Context<typeof feature>;
