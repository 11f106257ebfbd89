import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { resolveA } from "../../actors/dnsbl/dns.ts";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { freePort, startTestServer, until } from "../support/mod.ts";

const ZONES = {
  "v4.test:ip4trie": ":127.0.0.2:Listed\n127.0.8.0/22\n!127.0.9.9\n127.0.0.2\n",
  "v6.test:ip6trie": ":127.0.0.3:Listed\n2001:db8:7::/48\n",
  "busy.test:ip4trie": ":127.255.255.254:Too many queries\n0.0.0.0/1\n",
};

const RULES = "::preroute\nKIND: message\nUSER MARKED: dnsbl_hit\nBOUNCE=policy-violation\n";

async function startRbldnsd() {
  await ensurePackages(["rbldnsd"]);
  const directory = Deno.makeTempDirSync({ prefix: "tercet-rbldnsd-" });
  // Started by root, it reads its zones as another user.
  chmodSync(directory, 0o755);
  const zones = Object.entries(ZONES).map(([zone, content], index) => {
    Deno.writeTextFileSync(join(directory, `zone${index}`), content);
    chmodSync(join(directory, `zone${index}`), 0o644);
    return `${zone}:zone${index}`;
  });
  const port = freePort();
  const process = new Deno.Command("/usr/sbin/rbldnsd", {
    args: ["-n", "-b", `127.0.0.1/${port}`, "-w", directory, ...zones],
    stdin: "null",
    stdout: "null",
  }).spawn();
  return {
    port,
    async [Symbol.asyncDispose]() {
      process.kill();
      await process.status;
      Deno.removeSync(directory, { recursive: true });
    },
  };
}

Deno.test("zones of a real rbldnsd answer checks, and restrict a new account", async () => {
  await using rbldnsd = await startRbldnsd();
  const resolver = { ip: "127.0.0.1", port: rbldnsd.port };
  await until(() => resolveA("2.0.0.127.v4.test", [resolver], 200).catch(() => false), "rbldnsd");
  await using server = await startTestServer({
    files: { "rules.pfw": RULES },
    config: {
      firewall_scripts: ["rules.pfw"],
      dnsbls: ["v4.test", "v6.test", "busy.test", "unserved.test"],
      dnsbl_resolver: `127.0.0.1:${rbldnsd.port}`,
    },
  });
  async function verdicts(ip: string) {
    const { stdout } = await server.run("dnsbl", "check", "localhost", ip);
    return stdout.match(/^\[.\]/gm)!.join("");
  }
  // In the order busy, unserved, v4, v6.
  assert.equal(await verdicts("127.0.11.255"), "[?][?][X][ ]");
  assert.equal(await verdicts("127.0.9.9"), "[?][?][ ][ ]");
  assert.equal(await verdicts("2001:db8:7:ffff::1"), "[ ][?][ ][X]");
  assert.equal(await verdicts("2001:db8:8::1"), "[ ][?][ ][ ]");

  for (const [username, localAddress] of [["bot", "127.0.10.1"], ["ann", "127.0.12.1"]]) {
    await using stream = await server.connect({ localAddress });
    await stream.secure();
    await stream.register(username, "secret");
  }
  const { stdout } = await server.cli("flags", "find", "localhost", "dnsbl_hit");
  assert.match(stdout, /^bot\t[^\t]+\tMatched v4\.test\n1 accounts listed\n$/);

  await using bot = await server.login("bot@localhost", "secret");
  await using ann = await server.login("ann@localhost", "secret");
  bot.send(`<message to="${ann.jid}" id="flagged"><body>Hi</body></message>`);
  await bot.expect(`<message id="flagged" type="error"/>`);
  await server.run("flags", "remove", bot.bare, "dnsbl_hit");
  bot.send(`<message to="${ann.jid}" id="lifted"><body>Hi</body></message>`);
  await ann.next(`<message id="lifted"/>`);
});

Deno.test("a missing list file does not stop the start, but fails each reload until it is there", async () => {
  await using server = await startTestServer({ config: { dnsbls: ["@late.txt"] } });
  const check = async () => (await server.run("dnsbl", "check", "localhost", "192.0.2.1")).stdout;
  await server.expectLog(/Cannot load a block list.*late\.txt.*no such file/);
  assert.match(await check(), /^\[\?\]/);
  server.allowErrors(/late\.txt/);
  const { code, stderr } = await server.cli("reload");
  assert.equal(code, 1);
  assert.match(stderr, /late\.txt.*no such file/);
  server.writeFile("late.txt", "192.0.2.1");
  await server.reload();
  assert.match(await check(), /^\[X\]/);
});
