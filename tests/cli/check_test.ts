import assert from "node:assert/strict";
import { builtInFeatures } from "../../actors/features.ts";
import { loadConfig } from "../../cli/config/load.ts";
import { runProgram } from "../../cli/program.ts";
import { Authority, certificateFiles } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { freePort } from "../support/mod.ts";
import { Site } from "../support/site.ts";

const HOST = "example.test";

async function tercet(directory: string, ...argv: string[]) {
  const printed = { stdout: "", stderr: "" };
  const output = (stream, line) => printed[stream] += `${line}\n`;
  const source = { directory, features: builtInFeatures };
  return { code: await runProgram(argv, { source, columns: 80, output }), ...printed };
}

/** One line for each finding. Each that is not ok has a remedy. */
async function check({ directory }: Site, part: string) {
  const { code, stdout } = await tercet(directory, "check", part, "--json");
  const findings = JSON.parse(stdout);
  assert.equal(code, findings.some(({ level }) => level === "error") ? 1 : 0);
  assert.ok(findings.every(({ level, remedy }) => level === "ok" || remedy));
  return findings.map(({ level, text, remedy = "" }) => `${level}: ${text} | ${remedy}`).join("\n");
}

function newSite(config = {}, files = {}) {
  const site = new Site({ hosts: [HOST], ...config }, files);
  return Object.assign(site, { [Symbol.dispose]: () => site.remove() });
}

Deno.test("init writes a config that loads, also with its comments taken in, and only once", async () => {
  using site = newSite();
  const { directory } = site;
  assert.match((await tercet(directory, "init", HOST)).stderr, /it exists/);
  assert.match((await tercet(directory, "init", "not a domain")).stderr, /give a domain/);
  assert.equal((await tercet(directory, "init", "Example.TEST", "--config", "new.toml")).code, 0);
  const load = () => loadConfig({ directory, file: "new.toml", features: builtInFeatures });
  const { options } = (await load()).config;
  assert.deepEqual([options.hosts, options.admins], [[HOST], [`admin@${HOST}`]]);
  assert.equal(options.allow_registration, false);
  const text = Deno.readTextFileSync(`${directory}/new.toml`);
  site.writeFile("new.toml", text.replace(/^# (?=\w+ = |\[host)/gm, ""));
  const { overrides } = (await load()).config;
  assert.deepEqual(overrides[`conference.${HOST}`].modules_enabled, ["pastebin"]);
});

Deno.test("check finds a broken rule file and doubtful settings", async () => {
  using site = newSite({ firewall_scripts: ["rules.pfw"], admins: [] }, { "rules.pfw": "DORP.\n" });
  const found = await check(site, "config");
  assert.match(found, /^error: .*rules\.pfw:1/m);
  assert.match(found, /^warning: example.test has no admin/m);
  assert.match(found, /^warning: Anyone may register/m);
  assert.match((await tercet(site.directory, "check", "dsn")).stderr, /the parts are/);
});

Deno.test("check and a dry run touch neither a cluster's database nor its bus", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  let visits = 0;
  listener.accept().then((connection) => (visits++, connection.close()), () => {});
  const address = `127.0.0.1:${listener.addr.port}`;
  const nats_url = `nats://${address}`;
  using site = newSite(
    { storage: "postgresql", postgresql_url: `postgres://tercet@${address}/tercet`, nats_url },
    { "old/example%2etest/accounts/ann.dat": `return { password = "secret" };` },
  );
  assert.doesNotMatch(await check(site, "config"), /^error/m);
  const { stdout, stderr } = await tercet(site.directory, "import", "prosody", "old", "--dry-run");
  assert.match(stdout, /1 {2}accounts/, stderr);
  assert.equal(visits, 0);

  using alone = newSite({ nats_url });
  assert.match(await check(alone, "config"), /^error: .*a cluster needs storage/);
  using nowhere = newSite({ storage: "couchdb" });
  assert.match(await check(nowhere, "config"), /^error: .*set couchdb_url/);
});

Deno.test("check tells what is wrong with a certificate", async () => {
  const authority = await Authority.create();
  const config = { s2s_ports: [5269], s2s_trusted_cas: ["ca.pem"] };
  using site = newSite(config, { "ca.pem": authority.pem });
  assert.match(await check(site, "certs"), /^error: example.test has no certificate/);
  const all = [HOST, `*.${HOST}`];
  const good = await authority.issue(all);
  const cases = [
    [good, /^(ok: .* good for \d+ more days \| \n?){3}$/],
    [await authority.issue([HOST]), /^error: For conference.example.test, .* is not for/m],
    [await authority.issue(all, { days: [-1, 3] }), /^warning: .* 2 more days/],
    [await authority.issue(all, { days: [-9, -1] }), /^error: .*expired/],
    [await (await Authority.create("Other")).issue(all), /^error: .*trusted authority/],
    [{ ...good, key: (await authority.issue(all)).key }, /^error: .*another certificate/],
  ] as const;
  for (const [credentials, expected] of cases) {
    for (const file of Object.entries(certificateFiles(HOST, credentials))) site.writeFile(...file);
    assert.match(await check(site, "certs"), expected);
  }
});

Deno.test("check follows DNS as clients and servers would", async () => {
  await using dns = await startDns({
    [HOST]: { A: ["192.0.2.1"] },
    [`_xmpp-server._tcp.${HOST}`]: { SRV: [{ target: HOST, port: 5270 }] },
    [`_xmpp-server._tcp.pubsub.${HOST}`]: { SRV: [{ target: "gone.test", port: 5269 }] },
  });
  const ports = { c2s_ports: [5222], c2s_direct_tls_ports: [5223], s2s_ports: [5269] };
  using site = newSite({ ...ports, s2s_resolver: dns.address });
  const found = await check(site, "dns");
  assert.match(found, /^ok: example.test is 192.0.2.1, port 5222/m);
  assert.match(
    found,
    /^warning: .*_xmpps-client._tcp.example.test. IN SRV 0 5 5223 example.test.$/m,
  );
  assert.match(found, /^warning: .* names port 5270, which is not in s2s_ports/m);
  assert.match(found, /^error: conference.example.test has no address/m);
  assert.match(found, /^error: .* leads to gone.test, which has no address/m);
});

Deno.test("check finds a port that is taken", async () => {
  using other = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  using site = newSite({ c2s_ports: [other.addr.port], http_ports: [freePort()] });
  assert.match(await check(site, "ports"), /^error: .*c2s_ports\) is in use .*\nok: .* is free/);
});
