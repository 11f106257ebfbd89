import assert from "node:assert/strict";
import { sharedServer } from "../support/mod.ts";
import { PASSWORD, SITE, Visitor } from "./site.ts";

export const server = sharedServer(SITE);

Deno.test.beforeAll(async () => {
  await server.addAccount("admin@localhost", PASSWORD);
  await server.addAccount("boss@other.test", PASSWORD);
});

export function loggedIn(address = "admin@localhost"): Promise<Visitor> {
  return new Visitor(server).logIn(address);
}

export async function run(...argv: string[]): Promise<string> {
  const { code, stdout, stderr } = await server.run(...argv);
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

export async function audit(address: string, type: string) {
  await server.settle();
  return JSON.parse(await run("audit", address, "--type", type, "--json"));
}
