import assert from "node:assert/strict";
import { runCommand, startTestServer, type TestServer } from "../support/mod.ts";

const SERVICES = {
  starttls: (server: TestServer) => `xmpp://localhost:${server.port("c2s")}`,
  direct: (server: TestServer) => `xmpps://localhost:${server.port("c2s_direct_tls")}`,
  websocket: (server: TestServer) => `wss://localhost:${server.port("https")}/xmpp-websocket`,
};

async function play(server: TestServer, phase: string) {
  const script = `${import.meta.dirname}/xmpp-js-dialogue.js`;
  const env = {
    DENO_CERT: server.certificateFile(),
    NODE_EXTRA_CA_CERTS: server.certificateFile(),
  };
  for (const [transport, serviceOf] of Object.entries(SERVICES)) {
    const command = [Deno.execPath(), "run", "-A", script, phase, serviceOf(server), transport];
    const { stdout, stderr } = await runCommand(command, { env });
    assert.equal(stdout, `${phase}: done\n`, `Over ${transport}: ${stderr}`);
  }
}

Deno.test("@xmpp/client users meet over each transport, and find it all after a restart", async () => {
  await using server = await startTestServer({ config: { https_ports: [0] } });
  await play(server, "meet");
  await server.restart();
  await play(server, "return");
});
