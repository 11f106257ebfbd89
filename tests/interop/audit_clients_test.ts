import assert from "node:assert/strict";
import { startTestServer } from "../support/mod.ts";

const SASL2 = `xmlns="urn:xmpp:sasl:2"`;

Deno.test("the first login of each device is in the audit log, also across a restart", async () => {
  await using server = await startTestServer();
  const { bare, username, password } = await server.account("ann");
  async function login(device: string) {
    await using stream = await server.connect();
    await stream.secure();
    stream.send(`<authenticate ${SASL2} mechanism="PLAIN">
      <initial-response>${btoa(`\0${username}\0${password}`)}</initial-response>
      <user-agent id="${device}"><software>Gajim</software><device>${device}</device></user-agent>
    </authenticate>`);
    await stream.next(`<success ${SASL2}/>`);
    await server.settle();
  }
  await login("laptop");
  await server.restartActor("audit");
  await login("laptop");
  await login("phone");
  const { stdout } = await server.run("audit", bare, "--json");
  const notes = JSON.parse(stdout).filter(({ type }) => type === "new-client").map((e) => e.note);
  assert.deepEqual(notes, ["Gajim on phone", "Gajim on laptop"]);
});
