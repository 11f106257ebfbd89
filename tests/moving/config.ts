import assert from "node:assert/strict";
import { builtInFeatures as features } from "../../actors/features.ts";
import { importConfig } from "../../cli/commands/import-config.ts";
import { loadConfig } from "../../cli/config/load.ts";
import { folderOf } from "./folder.ts";

Deno.test("Prosody's config becomes one that loads, with a list of what is left", async () => {
  using folder = folderOf({
    "etc/prosody.cfg.lua": `local domain = "example.org"
      admins = { "ann@" .. domain }
      modules_enabled = { "mam", "pastebin", "invites_register", "motd" }
      allow_registration = true
      firewall_scripts = { "rules.pfw" }
      c2s_ports = "many"
      turn_external_secret = os.getenv("SECRET")
      VirtualHost (domain)
      name = "Café"
      Include "conf.d/*.lua"`,
    "etc/conf.d/rooms.lua": `Component "rooms.example.org" "muc"
      muc_log_expires_after = 2 * 60
      Component "bridge.example.org" component_secret = "s"`,
  });
  const source = { directory: folder.path, features };
  const lines = [];
  const args = { file: "etc/prosody.cfg.lua" };
  const input = { args, flags: {}, source, print: (line) => lines.push(line), warn() {} };
  await importConfig.run(input);

  const { options, overrides } = (await loadConfig(source)).config;
  assert.deepEqual(options.admins, ["ann@example.org"]);
  assert.deepEqual(options.modules_enabled, ["pastebin"]);
  assert.equal(options.allow_registration, false);
  assert.equal(options.muc_room_default_public, false);
  assert.ok(JSON.stringify(options.firewall_scripts).includes(`${folder.path}/etc/rules.pfw`));
  assert.equal(overrides["example.org"].name, "Café");
  assert.equal(overrides["example.org"].service_domains.conference, "rooms.example.org");
  assert.equal(overrides["rooms.example.org"].muc_log_expires_after, 120_000);
  assert.deepEqual(overrides["rooms.example.org"].modules_disabled, ["http_muc_log"]);
  assert.equal(overrides["bridge.example.org"].component_secret, "s");
  assert.deepEqual(lines.flatMap((line) => /^Not carried over: (.*?): /.exec(line)?.[1] ?? []), [
    "turn_external_secret (prosody.cfg.lua:7)",
    'module "motd"',
    "c2s_ports",
  ]);
  await assert.rejects(importConfig.run(input), /add --force/);
});

Deno.test("registration is open only on the hosts where Prosody had it open", async () => {
  using folder = folderOf({
    "prosody.cfg.lua": `allow_registration = true
      VirtualHost "closed.test"
      VirtualHost "open.test" modules_enabled = { "register" }
      VirtualHost "invited.test" modules_enabled = { "register", "invites_register" }`,
  });
  const source = { directory: folder.path, features };
  const args = { file: "prosody.cfg.lua" };
  await importConfig.run({ args, flags: {}, source, print() {}, warn() {} });
  const { options, overrides } = (await loadConfig(source)).config;
  const isOpen = (host) => overrides[host]?.allow_registration ?? options.allow_registration;
  assert.deepEqual(options.hosts.filter(isOpen), ["open.test"]);
});
