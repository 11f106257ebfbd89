/** The one server of the abuse tests, and the steps that they share. */

import assert from "node:assert/strict";
import { startDns } from "../support/dns.ts";
import { sharedServer, uniqueName } from "../support/mod.ts";
import { probe } from "./probe/feature.ts";

export const dns = await startDns();
Deno.test.afterAll(() => dns[Symbol.asyncDispose]());

/** Workers that these tests would start for nothing. */
export const UNUSED = ["audit", "archive", "blocking", "carbons", "pubsub", "push"];

export const server = sharedServer({
  features: [probe],
  files: {
    "bad.txt":
      "#\n# Known bots\n127.0.5.0/25 # a range\n\n  127.0.6.6  \n2001:db8::/32\nnonsense\n",
    "groups.txt": "old@example.test\n[+Staff]\nEve@Example.Test=Eve Smith\n",
  },
  config: {
    hosts: ["localhost", "closed.localhost"],
    modules_disabled: UNUSED,
    dnsbls: ["@bad.txt", { "bl.test": { flag: "proxy", message: "Proxy {registration.ip}" } }],
    dnsbl_message: "{registration.username}@{registration.host} by {registration.source} {other}",
    dnsbl_resolver: dns.address,
    anti_spam_services: ["one@lists.localhost", "two@lists.localhost"],
    anti_spam_block_strings: ["Cheap pills"],
    anti_spam_block_patterns: ["%d%d%d%d coins", "^x.*a.*a.*a.*b"],
    groups: { Staff: ["bea@example.test"] },
    groups_file: "groups.txt",
    user_roles: { "bea@example.test": "helper" },
    custom_roles: [{ name: "helper", inherits: ["prosody:member"], permissions: ["kick"] }],
    add_permissions: { "prosody:registered": ["talk"] },
    remove_permissions: { helper: ["talk"] },
    host: {
      "closed.localhost": {
        admins: ["boss@closed.localhost"],
        allow_registration: false,
        dnsbls: [],
        anti_spam_services: [],
      },
    },
  },
});

/** Runs a command that has to succeed, and returns its lines. */
export async function run(...argv: string[]) {
  const { code, stdout, stderr } = await server.run(...argv);
  assert.equal(code, 0, stderr);
  return stdout.split("\n").filter(Boolean);
}

export async function runJson(...argv: string[]) {
  return JSON.parse((await run(...argv, "--json")).join("\n"));
}

export async function refused(argv: string[], message: RegExp) {
  const { code, stderr } = await server.run(...argv);
  assert.equal(code, 1, stderr);
  assert.match(stderr, message);
}

export async function order(name: string, details: object = {}) {
  return JSON.parse((await run("probe", name, JSON.stringify(details)))[0]);
}

export const call = (name: string, request: object = {}) => order("call", { name, request });

/** Registers in band from a loopback address. */
export async function registerFrom(localAddress: string) {
  const username = uniqueName("new");
  await using stream = await server.connect({ localAddress });
  await stream.secure();
  await stream.register(username, "a password");
  return `${username}@localhost`;
}
