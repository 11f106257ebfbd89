import assert from "node:assert/strict";
import { Authority, certificateFiles } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { startTestServer } from "../support/mod.ts";
import { talk } from "./federation/dialogues.ts";

/** IP literals have no SRV record, so these listen on the standard port. */
const [LEFT, RIGHT] = [1, 2].map((last) => `127.${Deno.pid % 250 + 1}.69.${last}`);

Deno.test("hosts that are loopback addresses find each other without DNS", async () => {
  const root = await Authority.create();
  await using dns = await startDns();
  const start = async (ip) =>
    startTestServer({
      config: {
        hosts: [ip],
        s2s_ports: [5269],
        s2s_interfaces: [ip],
        s2s_resolver: dns.address,
        s2s_trusted_cas: ["ca.pem"],
      },
      files: { "ca.pem": root.pem, ...certificateFiles(ip, await root.issue([ip])) },
    });
  await using left = await start(LEFT);
  await using right = await start(RIGHT);
  const tls = { servername: undefined, rejectUnauthorized: false };
  await using ann = await left.user("ann", { tls });
  await using zoe = await right.user("zoe", { tls });
  await talk(ann, zoe);

  await left.stop();
  const { code, stdout } = await left.cli("s2s", "ping", RIGHT);
  assert.match(stdout, /authentication +ok .* by SASL EXTERNAL/);
  assert.equal(code, 0);
  assert.deepEqual(dns.queries, []);
});
