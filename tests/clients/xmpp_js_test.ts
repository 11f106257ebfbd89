import assert from "node:assert/strict";
import { runCommand, startTestServer, type TestServer } from "../support/mod.ts";

const SERVICES = {
  starttls: (server: TestServer) => `xmpp://localhost:${server.port("c2s")}`,
  direct: (server: TestServer) => `xmpps://localhost:${server.port("c2s_direct_tls")}`,
  websocket: (server: TestServer) => `wss://localhost:${server.port("https")}/xmpp-websocket`,
};

function trusting(server: TestServer) {
  return { DENO_CERT: server.certificateFile(), NODE_EXTRA_CA_CERTS: server.certificateFile() };
}

async function play(server: TestServer, phase: string) {
  const script = `${import.meta.dirname}/xmpp-js-dialogue.js`;
  const env = trusting(server);
  for (const [transport, serviceOf] of Object.entries(SERVICES)) {
    const command = [Deno.execPath(), "run", "-A", script, phase, serviceOf(server), transport];
    const { stdout, stderr } = await runCommand(command, { env });
    assert.equal(stdout, `${phase}: done\n`, `Over ${transport}: ${stderr}`);
  }
}

Deno.test("@xmpp/client meets over each transport, returns after a restart, and uses FAST", async () => {
  await using server = await startTestServer({ config: { https_ports: [0] } });
  await play(server, "meet");
  await server.restart();
  await play(server, "return");

  const { username, password } = await server.account("ann");
  const script = `${import.meta.dirname}/xmpp-js-fast.js`;
  const command = [
    Deno.execPath(),
    "run",
    "-A",
    script,
    SERVICES.direct(server),
    username,
    password,
  ];
  const { stdout, stderr } = await runCommand(command, { env: trusting(server) });
  assert.equal(stdout, "done\n", `With SASL2, Bind 2 and FAST: ${stderr}`);
});
