import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { childText } from "../../xmpp/element.ts";
import { call, dns, refused, registerFrom, run, runJson, server } from "./server.ts";

const check = (ip: string) => run("dnsbl", "check", "localhost", ip);

async function outcome(jid: string) {
  const flags = (await runJson("flags", "list", jid)).map(({ flag, comment }) => [flag, comment]);
  await using user = await server.login(jid, "a password");
  await user.goOnline();
  const messages = await user.drain(`<message from="localhost" type="(absent)"/>`);
  return { flags, texts: messages.map((message) => childText(message, "body")) };
}

Deno.test("a listed registration gets every list's flag and the first list's message", async () => {
  dns.records["6.6.0.127.bl.test"] = { A: ["127.0.0.2"] };
  const jid = await registerFrom("127.0.6.6");
  assert.deepEqual(await outcome(jid), {
    flags: [["dnsbl_hit", "Matched @bad.txt"], ["proxy", "Matched bl.test"]],
    texts: [`${jid} by in-band {other}`],
  });
});

Deno.test("a list's own flag and message apply, and count for the trait", async () => {
  dns.records["7.7.0.127.bl.test"] = { A: ["127.0.0.4"] };
  const jid = await registerFrom("127.0.7.7");
  assert.deepEqual(await outcome(jid), {
    flags: [["proxy", "Matched bl.test"]],
    texts: ["Proxy 127.0.7.7"],
  });
  const trait = { name: "register-dnsbl-hit", probBadTrue: 0.6, probBadFalse: 0.4 };
  assert.deepEqual(await call("dnsbl.trait", { jid }), { ...trait, value: true });
  await run("flags", "remove", jid, "proxy");
  assert.deepEqual(await call("dnsbl.trait", { jid }), { ...trait, value: false });
});

Deno.test("a failing zone neither refuses nor flags a registration", async () => {
  dns.records["200.5.0.127.bl.test"] = { fail: "SERVFAIL" };
  assert.deepEqual(await outcome(await registerFrom("127.0.5.200")), { flags: [], texts: [] });
  await server.expectLog(/Cannot ask a block list.*SERVFAIL/);
});

Deno.test("neither an account made by command nor a login is looked up", async () => {
  const asked = dns.queries.length;
  await using _user = await server.user("ann", { localAddress: "127.0.6.6" });
  await server.settle();
  assert.deepEqual(dns.queries.slice(asked), []);
});

Deno.test("check tells listings from refusals, failures and stray answers", async () => {
  assert.deepEqual(await run("dnsbl", "lists", "localhost"), ["@bad.txt", "bl.test", "2 lists"]);
  assert.deepEqual(await run("dnsbl", "lists", "closed.localhost"), ["0 lists"]);
  Object.assign(dns.records, {
    [`1.${"0.".repeat(23)}8.b.d.0.1.0.0.2.bl.test`]: { A: ["127.0.0.2"] },
    "1.2.0.192.bl.test": { A: ["127.0.0.2"] },
    "2.2.0.192.bl.test": { A: ["127.255.255.254"] },
    "3.2.0.192.bl.test": { A: ["198.51.100.1"] },
    "4.2.0.192.bl.test": { fail: "REFUSED" },
  });
  assert.deepEqual(await check("2001:db8::1"), [
    "[X]\t@bad.txt",
    "[X]\tbl.test",
    "Found in 2 of 2 lists",
  ]);
  assert.deepEqual(await check("::ffff:192.0.2.1"), [
    "[ ]\t@bad.txt",
    "[X]\tbl.test",
    "Found in 1 of 2 lists",
  ]);
  for (const [last, verdict] of [[2, "?"], [3, " "], [4, "?"], [5, " "]]) {
    const rows = await check(`192.0.2.${last}`);
    assert.deepEqual(rows.slice(1), [`[${verdict}]\tbl.test`, "Found in 0 of 2 lists"]);
  }
  await refused(["dnsbl", "check", "localhost", "192.0.2"], /expected an IPv4 or IPv6 address/);
  await refused(["dnsbl", "lists", "elsewhere.test"], /must be one of/);
});

Deno.test("only a file's bad line is reported, with its number", () => {
  const skipped = server.logs.filter(({ message }) => message.startsWith("Skipped a line"));
  assert.deepEqual(skipped.map(({ fields }) => fields.at), [join(server.directory, "bad.txt:7")]);
});

Deno.test("a reload reads a changed file, and fails for an unreadable one, whose entries stay", async () => {
  server.writeFile("bad.txt", Buffer.from("\ufeff192.0.2.64/26 \r\n192.0.2.9", "utf16le"));
  await server.reload();
  assert.equal((await check("192.0.2.9"))[0], "[X]\t@bad.txt");
  assert.equal((await check("127.0.6.6"))[0], "[ ]\t@bad.txt");

  server.writeFile("bad.txt", Buffer.from("192.0.2.1\n# caf\xe9\n192.0.2.2\n", "latin1"));
  await assert.rejects(server.reload(), /bad\.txt:2: .*not valid UTF-8/);
  Deno.removeSync(join(server.directory, "bad.txt"));
  await assert.rejects(server.reload(), /bad\.txt.*no such file/);
  // Naming another file needs a new worker, which could not read the first.
  server.writeFile("more.txt", "192.0.2.3");
  await assert.rejects(server.reload({ dnsbls: ["@bad.txt", "@more.txt"] }), /bad\.txt/);
  assert.equal((await check("192.0.2.100"))[0], "[X]\t@bad.txt");
  server.writeFile("bad.txt", "");
  await server.reload({});
});

Deno.test("bad DNSBL and anti-spam options are refused by name", async () => {
  for (
    const [config, message] of [
      [{ dnsbls: ["lists/bad.txt"] }, /dnsbls.*as in "@spam.txt"/],
      [{ dnsbls: { "bl.test": { flg: "x" } } }, /dnsbls.*has no key "flg"/],
      [{ dnsbls: ["bl.test", { "bl.test": {} }] }, /"bl.test" twice/],
      [{ dnsbl_resolver: "dns.test" }, /dnsbl_resolver.*an IP address/],
      [{ dnsbl_timeout: "never" }, /dnsbl_timeout/],
      [{ anti_spam_block_patterns: ["[a"] }, /anti_spam_block_patterns.*Lua pattern/],
      [{ anti_spam_block_strings: [""] }, /not empty/],
    ] as const
  ) await assert.rejects(server.reload(config), message);
});
