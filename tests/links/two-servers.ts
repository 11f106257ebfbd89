import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { certificateFiles } from "../support/authority.ts";
import { freePort, startTestServer, until } from "../support/mod.ts";
import * as world from "./world.ts";

const { authority, bounced, chat, configured, dns, HOME, links, root, server, stranger } = world;

const AWAY = "away.example";

async function talk(ann, zoe): Promise<void> {
  ann.send(chat(zoe.jid, "There"));
  await zoe.expect(`<message from="${ann.jid}"><body>There</body></message>`);
  zoe.send(chat(ann.jid, "Back"));
  await ann.expect(`<message from="${zoe.jid}"><body>Back</body></message>`);
}

Deno.test("two Tercets", async (test) => {
  const port = freePort();
  dns.records["xmpp.example"] = { A: ["127.0.0.1"] };
  dns.records[`_xmpps-server._tcp.${AWAY}`] = { SRV: [{ target: "xmpp.example", port }] };
  dns.records[`_xmpp-server._tcp.${HOME}`] = {
    SRV: [{ target: "xmpp.example", port: server.port("s2s") }],
  };
  await using away = await startTestServer({
    config: { ...world.FEDERATING, hosts: [AWAY], s2s_ports: [], s2s_direct_tls_ports: [port] },
    files: { "ca.pem": root.pem, ...certificateFiles(AWAY, await stranger.issue([AWAY])) },
  });
  await using ann = await server.user("ann");
  await using zoe = await away.user("zoe", { tls: { ca: stranger.pem } });

  await test.step("talk by dialback over one link that acknowledges", async () => {
    await using _ = await configured({ s2s_insecure_domains: [AWAY] });
    await talk(zoe, ann);
    const [link, ...others] = await links(AWAY);
    const { direction, proof, bidirectional, acknowledged } = link;
    assert.deepEqual([direction, proof, bidirectional, acknowledged], [
      "in",
      "dialback",
      true,
      true,
    ]);
    assert.deepEqual(others, []);
  });

  await test.step("use a renewed certificate unasked, but not half of one", async () => {
    const renewed = await authority.issue([AWAY]);
    away.writeFile(`certs/${AWAY}.crt`, renewed.cert);
    await away.expectLog("The certificate in use is kept");
    assert.match((await server.run("s2s", "ping", AWAY)).stderr, /not signed by a trusted/);
    away.writeFile(`certs/${AWAY}.key`, renewed.key);
    const { fingerprint256 } = new X509Certificate(renewed.cert);
    const reloads = () => away.logs.filter(({ message }) => message === "Certificates reloaded");
    await until(() => reloads().length >= 2);
    await using stream = await away.connect({ transport: "direct", tls: { ca: root.pem } });
    assert.equal(stream.socket.getPeerCertificate().fingerprint256, fingerprint256);
  });

  await test.step("talk by certificate", async () => {
    const { code, stdout } = await server.run("s2s", "ping", AWAY);
    assert.match(stdout, /tls +ok +direct TLS\n.*\n.*by SASL EXTERNAL\nping +ok +answered in/);
    assert.equal(code, 0);
    await talk(ann, zoe);
  });

  await test.step("tell each other when one stops", async () => {
    await zoe.goOnline();
    zoe.send(`<presence to="${ann.jid}"/>`);
    await ann.expect(`<presence from="${zoe.jid}"/>`);
    await away.stop();
    await ann.expect(`<presence from="${zoe.jid}" type="unavailable"/>`);
  });

  await test.step("look nothing up without a port for servers", async () => {
    await away.start({ s2s_direct_tls_ports: [] });
    await using again = await away.login(zoe.bare, zoe.password, "desk", { tls: { ca: root.pem } });
    const asked = dns.queries.length;
    again.send(chat(ann.jid, "Hello"));
    await again.expect(bounced("remote-server-not-found"));
    assert.match((await away.run("s2s", "ping", HOME)).stderr, /federation is off/);
    assert.equal(dns.queries.length, asked);
  });
});
