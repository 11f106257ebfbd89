import assert from "node:assert/strict";
import { server, withConfig } from "./dialogue.ts";

const policyFor = (domain: string) =>
  `<cross-domain-policy><allow-access-from domain="${domain}"/></cross-domain-policy>`;

/** Sends the request a byte at a time, and reads until the server closes. */
async function askForPolicy() {
  const connection = await Deno.connect({ hostname: "127.0.0.1", port: server.port() });
  connection.setNoDelay(true);
  for (const byte of new TextEncoder().encode("<policy-file-request/>\0")) {
    await connection.write(Uint8Array.of(byte));
    await new Promise((resolve) => setTimeout(resolve));
  }
  return await new Response(connection.readable).text();
}

Deno.test("the Flash policy is the file, else the string, else open to all", async () => {
  assert.match(await askForPolicy(), /^<\?xml.*domain="\*".*<\/cross-domain-policy>\n\0$/s);
  const crossdomain_string = policyFor("string.test");
  await using _config = await withConfig({ crossdomain_string });
  assert.equal(await askForPolicy(), `${crossdomain_string}\0`);
  await assert.rejects(server.reload({ crossdomain_string: "<open>" }), /Cannot load the Flash/);
  server.writeFile("policy.xml", policyFor("file.test"));
  await server.reload({ crossdomain_string, crossdomain_file: "policy.xml" });
  assert.equal(await askForPolicy(), `${policyFor("file.test")}\0`);
});
