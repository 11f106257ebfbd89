/** The firewall against Debian's stock scripts and Lua, and its command line as real processes. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { download } from "../../actors/firewall/download.ts";
import { harmlessMatches } from "../../actors/firewall/shortcut.ts";
import { STOCK_SCRIPTS } from "../../actors/firewall/stock-scripts.ts";
import { LuaPattern } from "../../actors/lib/lua-pattern.ts";
import { writeCertificate } from "../../scripts/peers/certificate.ts";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { chat, compile } from "../firewall/dry.ts";
import { checkStockRules } from "../firewall/stock-dialogue.ts";
import { PROJECT, runCommand, sharedServer, TERCET } from "../support/mod.ts";

const DEBIAN_SCRIPTS = "/usr/lib/prosody/modules/mod_firewall/scripts";
const LOOPBACK = { hostname: "127.0.0.1", port: 0, onListen() {} };
const REFUSED = `<message type="error"><error>
  <policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></message>`;

const server = sharedServer({ config: { hosts: ["localhost", "spam.example"] } });

function tercet(args: string, stdin?: string) {
  return runCommand([...TERCET, ...args.split(" ")], { cwd: server.directory, stdin });
}

function withListAt(port: number, script: string) {
  return script.replace(/^(%LIST \w+: )https?:\S+/gm, `$1http://127.0.0.1:${port}/list`);
}

const debian = (name: string) => readFileSync(`${DEBIAN_SCRIPTS}/${name}.pfw`, "utf8");
const ours = (name: string) => STOCK_SCRIPTS[`module:scripts/${name}.pfw`];

Deno.test("Debian's four stock scripts load and act as written", async () => {
  await ensurePackages(["prosody", "prosody-modules"]);
  await using site = Deno.serve(LOOPBACK, () => new Response("other.example\nspam.example"));
  async function use(...names: string[]) {
    for (const name of names) {
      server.writeFile(`${name}.pfw`, withListAt(site.addr.port, debian(name)));
    }
    await server.reload({ firewall_scripts: names.map((name) => `${name}.pfw`) });
    await server.expectLog("Fetched a list");
  }
  await use("spam-blocking", "spam-strip-xhtml", "spam-blocklists");
  await checkStockRules(server);
  const { rules } = compile(debian("spam-blocking"));
  assert.equal(harmlessMatches(rules, "message")?.at(-1)?.conditions[0].text, "TO FULL JID?");

  await using bob = await server.user("bob");
  await using eve = await server.user("eve", { host: "spam.example" });
  const say = (to) => eve.send(`<message to="${to}" type="chat"><body>Buy</body></message>`);
  say(bob.bare);
  await eve.expect(REFUSED);
  say(bob.jid);
  await bob.expect("<message><body>Buy</body></message>");
  await use("jabberspam-simple-blocklist");
  say(bob.jid);
  await eve.expect(REFUSED);
});

Deno.test("our stock scripts decide as Debian's do", async () => {
  await ensurePackages(["prosody", "prosody-modules"]);
  await using site = Deno.serve(LOOPBACK, () => new Response("spam.example\n"));
  const invite = (from) =>
    `<x xmlns="http://jabber.org/protocol/muc#user"><invite from="${from}"/></x>`;
  const html = `<html xmlns="http://jabber.org/protocol/xhtml-im"/>`;
  const payloads = [html, invite("a@spam.example"), invite("a@good.example")];
  const types = {
    message: ["normal", "chat", "groupchat", "headline", "error"],
    presence: ["unavailable", "probe", "subscribe", "subscribed", "unsubscribe", "unsubscribed"],
    iq: ["get", "result"],
  };
  const stanzas = Object.entries(types).flatMap(([kind, names]) =>
    names.flatMap((type) =>
      ["a@good.example", "a@good.example/x", "a@spam.example", "bob@example.net/y"].flatMap((
        from,
      ) =>
        ["bob@example.net", "bob@example.net/x"].flatMap((to) =>
          payloads.map((payload) =>
            `<${kind} type="${type}" from="${from}" to="${to}">${payload}</${kind}>`
          )
        )
      )
    )
  );
  const sets = [["spam-blocking", "spam-blocklists", "spam-strip-xhtml"], [
    "jabberspam-simple-blocklist",
  ]];
  for (const names of sets) {
    const [expected, actual] = await Promise.all([debian, ours].map(async (read) => {
      const { run, lists } = compile(names.map((name) => withListAt(site.addr.port, read(name))));
      await lists.fetched[0].fetch();
      const results = await Promise.all(stanzas.map((stanza) => run(stanza)));
      return results.map(({ verdict, stanza, logged }) => ({ verdict, stanza, logged }));
    }));
    assert.ok(expected.some(({ verdict }) => verdict === "bounce"));
    assert.deepEqual(actual, expected);
  }
});

Deno.test("random patterns match as they do in Lua", async () => {
  await ensurePackages(["lua5.4"]);
  const pieces =
    "a b . %a %A %d %p %s [ab] [^a] []a-c%d] [a-] * + - ? ^ $ ( ) () (a*) (.) %1 %bab %f[a] %f[%W] %%";
  const joined = (parts) =>
    fc.array(fc.constantFrom(...parts), { maxLength: 7 }).map((list) => list.join(""));
  const samples = await fc.sample(fc.tuple(joined(pieces.split(" ")), joined("aaabb1 -]^%")), {
    seed: 1,
    numRuns: 20_000,
  });
  const compared = samples.flatMap(([pattern, text]) => {
    try {
      const matches = [...new LuaPattern(pattern, "scan").matches(text)];
      const answer = `${new LuaPattern(pattern).test(text)}${
        matches.map((match) => `<${match}>`).join("")
      }`;
      return [{ input: `${pattern}\t${text}`, answer }];
    } catch (error) {
      if (error.name !== "LuaPatternError") throw error;
      return [];
    }
  });
  const program = `for line in io.lines() do
    local pattern, text = line:match("(.*)\\t(.*)")
    io.write(tostring(text:match(pattern) ~= nil))
    for match in text:gmatch(pattern) do io.write("<", match, ">") end
    print()
  end`;
  const stdin = compared.map(({ input }) => `${input}\n`).join("");
  const { stdout, stderr } = await runCommand(["lua5.4", "-e", program], { stdin });
  assert.equal(stderr, "");
  assert.ok(compared.length > 10_000);
  const answers = stdout.split("\n");
  assert.deepEqual(
    compared.filter(({ answer }, index) => answer !== answers[index]).slice(0, 5),
    [],
  );
});

Deno.test("a list's certificate is checked, unless checkcert is never", async () => {
  const folder = `${server.directory}/site`;
  await writeCertificate(folder, "list.example");
  const [cert, key] = ["crt", "key"].map((end) =>
    readFileSync(`${folder}/list.example.${end}`, "utf8")
  );
  await using site = Deno.serve({ ...LOOPBACK, cert, key }, () => new Response("entry"));
  const url = `https://127.0.0.1:${site.addr.port}/unchecked`;
  await assert.rejects(download(url, true));
  server.writeFile("tls.pfw", `%LIST l: ${url} (checkcert: never)`);
  await server.reload({ firewall_scripts: ["tls.pfw"] });
  const { fields } = await server.expectLog(/a list.*unchecked/);
  assert.deepEqual(fields, { url, entries: 1 });
});

Deno.test("firewall test prints survivors, replies and a summary, and fails on bad input", async () => {
  server.writeFile("t.pfw", "INSPECT: body#=spam\nBOUNCE=forbidden\n\nSTRIP=body");
  const input = `${chat("spam")}\n<message\n id="2"><body>ham</body></message>`;
  assert.deepEqual(await tercet("firewall test t.pfw", input), {
    code: 0,
    stdout: `<message id="2" xml:lang="en"/>\n\n`,
    stderr:
      `** Reply:\n<message type="error" id="m1" from="bob@example.net" to="ann@example.org/desk">` +
      `<error type="auth"><forbidden xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></message>\n\n` +
      "** Summary\n** -------\n** \n** 2\tprocessed\n** 1\tpassed\n** 1\tdropped\n** 3\tinput lines\n** \n",
  });
  for (const bad of ["<message/>\n<message></iq>", "<message/>\n<message>"]) {
    const { code, stderr } = await tercet("firewall test t.pfw", bad);
    assert.equal(code, 1);
    assert.match(stderr, /^\*\* stdin:2: Cannot read the XML[^\n]*\n$/);
  }
});

Deno.test("a broken script fails check, test and the start", async () => {
  server.writeFile("broken.pfw", "\nKIND: message\n");
  server.writeFile(
    "broken.toml",
    `firewall_scripts = ["broken.pfw"]\ndata_path = "other"\ninterfaces = ["127.0.0.1"]\n` +
      ["c2s", "s2s", "http", "https", "component", "proxy65"].map((name) => `${name}_ports = []\n`)
        .join(""),
  );
  for (const command of ["firewall check", "firewall test broken.pfw", "start"]) {
    const { code, stdout, stderr } = await tercet(`${command} --config broken.toml`, chat());
    assert.deepEqual([code, stdout], [1, ""], command);
    assert.match(stderr, /broken\.pfw:2: Cannot end the rule/);
  }
});

Deno.test("the spam wave recipe works as written", async () => {
  await server.reload({});
  const plainConfig = readFileSync(server.configFile, "utf8");
  const account = await server.addAccount("mallory@localhost", "a password");
  const page = readFileSync(`${PROJECT}docs/spam-wave.md`, "utf8");
  const squeezed = (text: string) => text.replace(/ +/g, " ");
  let commands = 0;
  for (const [, language, file, text] of page.matchAll(/^```(\w+)(?: file=(\S+))?\n(.*?)^```/gms)) {
    if (file) server.writeFile(file, text);
    if (language === "toml") server.writeFile("tercet.toml", text + plainConfig);
    if (language !== "console") continue;
    for (const step of text.split("$ tercet ").slice(1)) {
      const [command, ...shown] = step.trimEnd().split("\n");
      const [args, input] = command.split(" < ");
      const stdin = input && readFileSync(`${server.directory}/${input}`, "utf8");
      const { code, stdout, stderr } = await tercet(args, stdin);
      assert.equal(code, 0, stderr);
      const lines = squeezed(stdout + stderr).split("\n");
      for (const line of shown) {
        assert.ok(lines.includes(squeezed(line)), `${line}\n${stdout}${stderr}`);
      }
      commands++;
    }
  }
  assert.equal(commands, 6);

  await using mallory = await server.login(account.bare, account.password);
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const message = (body) => `<message to="${bob.bare}" type="chat"><body>${body}</body></message>`;
  mallory.send(message("Hi"));
  await mallory.expect(REFUSED);
  ann.send(message("https://x.example"));
  await ann.expect(REFUSED);
  for (let count = 0; count < 15; count++) ann.send(message("Hi"));
  await ann.expect(`<message><error type="wait"/></message>`);
});
