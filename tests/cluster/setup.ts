import assert from "node:assert/strict";
import { Bus } from "../../router/cluster/bus.ts";
import { Nats } from "../databases/nats.ts";
import { Authority } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { freePort, startTestServer, until } from "../support/mod.ts";
import { chat, clusterConfig, saying, services, userAt } from "./world.ts";

Deno.test("bad settings stop the start, and no password is shown", async () => {
  const good = await clusterConfig();
  const refusals = [
    [{ nats_url: good.nats_url }, /a cluster needs storage = "postgresql"/],
    [{ ...good, nats_url: "http://me:sesame@127.0.0.1" }, /nats_url.*must be a URL such as/],
    [{ ...good, cluster_lease_time: 1 }, /from 2 seconds/],
    [{ ...good, nats_url: `nats://127.0.0.1:${freePort()}` }, /Cannot connect to NATS.*refused/],
    [{ ...good, nats_url: good.nats_url.replace("open", "shut") }, /NATS.*Authorization/],
    [{ ...good, nats_url: good.nats_url.replace("nats:", "tls:") }, /NATS.*tls/i],
  ] as const;
  for (const [config, reason] of refusals) {
    const { message } = await startTestServer({ config }).catch((error) => error);
    assert.match(message, reason);
    assert.doesNotMatch(message, /sesame/);
  }
});

Deno.test("a connection that NATS refuses and resets does not end the process", async () => {
  const options = {
    nats_url: [services.nats.url.replace("open", "shut")],
    cluster_lease_time: 8000,
  };
  for (let attempt = 0; attempt < 150; attempt++) {
    await assert.rejects(Bus.open(options, console), /Cannot connect to NATS/);
  }
});

Deno.test("nodes reach NATS over TLS, with certificates both ways", async () => {
  const authority = await Authority.create();
  const { cert, key } = await authority.issue(["localhost"], {
    purposes: ["serverAuth", "clientAuth"],
  });
  const files = { "ca.pem": authority.pem, "bus.crt": cert, "bus.key": key };
  const tls = `tls { cert_file: "bus.crt", key_file: "bus.key", ca_file: "ca.pem", verify: true }`;
  await using nats = await Nats.launch(tls, files);
  const nats_url = nats.url.replace("nats:", "tls:").replace("127.0.0.1", "localhost");
  const untrusting = { ...await clusterConfig(), nats_url };
  await assert.rejects(startTestServer({ config: untrusting }), /Cannot connect to NATS/);
  const config = {
    ...untrusting,
    nats_ca: "ca.pem",
    nats_certificate: "bus.crt",
    nats_key: "bus.key",
  };
  await using one = await startTestServer({ config, files });
  await using other = await startTestServer({ config, files });
  await using ann = await userAt(one);
  await using bob = await userAt(other);
  ann.send(chat(bob.bare, "Hello"));
  await bob.expect(saying("Hello"));
});

Deno.test("another server talks with all nodes, whichever one DNS names", async () => {
  await using dns = await startDns();
  const federating = () => ({
    s2s_ports: [freePort()],
    s2s_resolver: dns.address,
    s2s_secure_auth: false,
    s2s_allowed_networks: ["127.0.0.1"],
  });
  const publish = (domain: string, port: number) => {
    dns.records[`_xmpp-server._tcp.${domain}`] = { SRV: [{ target: "xmpp.example", port }] };
  };
  dns.records["xmpp.example"] = { A: ["127.0.0.1"] };
  const home = { ...await clusterConfig(), hosts: ["home.example"] };
  await using one = await startTestServer({ config: { ...home, ...federating() } });
  await using other = await startTestServer({ config: { ...home, ...federating() } });
  await using away = await startTestServer({
    config: { hosts: ["away.example"], ...federating() },
  });
  publish("away.example", away.port("s2s"));
  // Each is dialled by one node and checks the dialback key with each in turn.
  for (const node of [one, other]) {
    await away.restart();
    publish("home.example", node.port("s2s"));
    await using zoe = await away.user("zoe");
    for (const entry of [one, other]) {
      await using ann = await entry.user("ann");
      ann.send(chat(zoe.jid, "There"));
      await zoe.expect(`<message from="${ann.jid}"><body>There</body></message>`);
      zoe.send(chat(ann.jid, "Back"));
      await ann.expect(saying("Back"));
    }
  }
});

Deno.test("a reminder fires once, and commands work when all nodes have stopped", async () => {
  const config = await clusterConfig();
  await using one = await startTestServer({ config });
  const ann = await userAt(one);
  const date = new Date(Date.now() + 4000).toISOString();
  const reminder = `<reminder xmlns="urn:xmpp:reminders:0"><date>${date}</date><text>Tea</text>`;
  await ann.iq(`<iq type="set" to="localhost">${reminder}</reminder></iq>`);
  await using other = await startTestServer({ config });
  const fired = `<message><reminder xmlns="urn:xmpp:reminders:0"/></message>`;
  await ann.expect(fired);
  await until(async () => (await other.actors()).every(({ queue }) => queue === 0));
  await other.stop();
  await ann.expectNone(fired);

  const refused = await other.cli("user", "add", "bob@localhost", "--password", "a password");
  assert.match(refused.stderr, /Another Tercet is using it/);
  assert.match((await other.cli("cluster", "status")).stderr, /none is running/);
  await one.stop();
  const added = await other.cli("user", "add", "bob@localhost", "--password", "a password");
  assert.equal(added.code, 0, added.stderr);
});

Deno.test("nodes on different buses do not form a cluster", async () => {
  await using elsewhere = await Nats.launch();
  const config = { ...await clusterConfig(), nats_url: services.nats.url };
  await using _first = await startTestServer({ config });
  await assert.rejects(
    startTestServer({ config: { ...config, nats_url: elsewhere.url, cluster_lease_time: 2 } }),
    /Cannot join the cluster/,
  );
});
