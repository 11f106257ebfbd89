import assert from "node:assert/strict";
import { join } from "node:path";
import { builtInFeatures } from "../../actors/features.ts";
import { loadConfig } from "../../cli/config/load.ts";
import { defineFeature, option, optionTypes } from "../../mod.ts";

const directory = Deno.makeTempDirSync();
const file = join(directory, "site", "chat.toml");
Deno.mkdirSync(join(directory, "site"));
Deno.test.afterAll(() => Deno.removeSync(directory, { recursive: true }));

const source = { directory, features: builtInFeatures };

async function load(content) {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  Deno.writeFileSync(file, bytes);
  return (await loadConfig({ ...source, file: "site/chat.toml" })).config;
}

async function refusal(content) {
  const error = await load(content).then(() => assert.fail("It loaded"), (error) => error);
  assert.equal(error.name, "OperatorError");
  return error.message.replaceAll(file, "FILE");
}

Deno.test("a full config loads, with paths relative to the file", async () => {
  const { options, overrides } = await load(`
    hosts = ["localhost"]
    admins = ["Admin@localhost"]
    data_path = "data"
    certificates = "certs"
    interfaces = ["127.0.0.1"]
    c2s_ports = [5222]
    c2s_direct_tls_ports = []
    http_ports = [5280]
    https_ports = []
    http_external_url = "http://127.0.0.1:5280/"
    allow_registration = true
    unlimited_networks = ["127.0.0.0/8"]
    [host."Conference.localhost"]
    admins = "mod@localhost"
  `);
  assert.equal(options.data_path, join(directory, "site", "data"));
  assert.deepEqual(options.admins, ["admin@localhost"]);
  assert.deepEqual(overrides, { "conference.localhost": { admins: ["mod@localhost"] } });
});

Deno.test("with no file the server is open to loopback only; a file closes registration", async () => {
  const { options } = (await loadConfig(source)).config;
  assert.deepEqual(options.interfaces, ["127.0.0.1"]);
  assert.deepEqual(options.admins, ["admin@localhost"]);
  assert.ok(options.unlimited_networks.includes("127.0.0.0/8"));
  assert.equal(options.allow_registration, true);
  assert.equal(options.data_path, join(directory, "data"));
  const empty = await load("");
  assert.equal(empty.options.allow_registration, false);
  assert.deepEqual(empty.options.unlimited_networks, []);
});

Deno.test("a file that is missing, or has gone since the start, is an error", async () => {
  await assert.rejects(loadConfig({ ...source, file: "no.toml" }), /no\.toml": it does not exist/);
  Deno.writeTextFileSync(join(directory, "tercet.toml"), "");
  const first = await loadConfig(source);
  Deno.removeSync(join(directory, "tercet.toml"));
  await assert.rejects(loadConfig(first.source), /tercet\.toml": it does not exist/);
});

Deno.test("mistakes are named with file, line and the nearest valid name", async () => {
  for (
    const [text, expected] of [
      ["\nalow_registration = true", /^FILE:2: .*"alow_registration".* "allow_registration"$/],
      ['#\nc2s_ports = [\n1,\n"x"]', /^FILE:2: Option "c2s_ports" item 2 must be .*got "x"$/],
      ['modules_disabled = ["rostr"]', /^FILE:1: .*module "rostr".* "roster"$/],
      ['modules_enabled = ["room"]', /^FILE:1: .*module "room".* "rooms"$/],
      ['modules_disabled = ["storage"]', /cannot turn off "storage"/],
      ['\n[host."locahost"]', /^FILE:2: \[host."locahost"\] is neither.* "localhost"$/],
      ["c2s_ports = []\n[host.localhost]\nc2s_ports = []", /^FILE:3: .*for the whole server/],
      ["[host.example.org]", /^FILE:1: .*needs quotes/],
      ["[host.localhost]\n[host.LOCALHOST]", /^FILE:2: .*repeats/],
      ['host = "example.org"', /domains go in "hosts"/],
      ["hosts = []", /at least one domain/],
      ["constructor = 1", /Unknown option "constructor"/],
      ['secret = "hunter2"\nhosts = [“a”]', /^FILE:2:\d+: [^\n]*curly quotes[^\n]*$/],
      [Uint8Array.of(10, 35, 0xe9, 10), /^FILE:2: .*save it as UTF-8$/],
      ["admin = 1\nlog_level = 2", /^FILE:1: .*"admins"\nFILE:2: .*got 2$/],
    ]
  ) assert.match(await refusal(text), expected);
});

Deno.test("files saved on Windows load", async () => {
  const text = '\ufeffhosts = ["bücher.example"]\r\n';
  const utf16 = new Uint8Array(Uint16Array.from(text, (letter) => letter.charCodeAt(0)).buffer);
  for (const content of [text, utf16]) {
    assert.deepEqual((await load(content)).options.hosts, ["bücher.example"]);
  }
});

Deno.test("features may share one option object, but not just its name", async () => {
  const size = () => option(optionTypes.integer(), { default: 3, description: "Size" });
  const declare = (name, size) =>
    defineFeature({ name, summary: "", module: "", options: { size } });
  const loadWith = (...features) => loadConfig({ directory, features, settings: {} });
  const shared = size();
  assert.equal((await loadWith(declare("a", shared), declare("b", shared))).config.options.size, 3);
  await assert.rejects(
    loadWith(declare("a", size()), declare("b", size())),
    /belongs to feature "a"/,
  );
  await assert.rejects(loadWith(declare("a", shared), declare("a", shared)), /has that name/);
});
