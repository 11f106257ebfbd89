import assert from "node:assert/strict";
import { builtInFeatures as features } from "../../actors/features.ts";
import { checkConfig } from "../../cli/config/check.ts";
import { loadConfig } from "../../cli/config/load.ts";
import { isPublic, mayDial } from "../../router/links/address-guard.ts";
import { DialbackKeys } from "../../router/links/dialback.ts";
import { inTryingOrder, overrideFor } from "../../router/links/resolver.ts";
import { IpSet } from "../../xmpp/ip-set.ts";

const check = (settings) => checkConfig(settings, features, "/");

Deno.test("dialback keys are those of XEP-0220's example", () => {
  const pair = { local: "capulet.example", remote: "montague.example" };
  assert.equal(
    new DialbackKeys("s3cr3tf0rd14lb4ck").keyFor(pair, "D60000229F"),
    "b4835385f37fe2895af6c196b59097b16862406db80559900d96bf6fa7d23df3",
  );
});

Deno.test("only addresses of the public internet count as public", () => {
  const inner = [
    ...["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1"],
    ...["100.64.0.1", "224.0.0.1", "255.255.255.255", "::", "::1", "fe80::1", "fd00::1", "fec0::1"],
    ...["::ffff:10.0.0.1", "::7f00:1", "64:ff9b::a00:1", "2002:a00:1::", "ff02::1"],
  ];
  assert.deepEqual(inner.filter(isPublic), []);
  const outer = ["93.184.216.34", "2a00:1450::1", "::ffff:93.184.216.34", "64:ff9b::5db8:d822"];
  assert.deepEqual(outer.filter(isPublic), outer);
});

Deno.test("a loopback literal may be dialled only from another", () => {
  const may = (local, remote, ip) => mayDial(ip, { local, remote }, new IpSet());
  assert.ok(may("127.0.0.2", "127.0.0.3", "127.0.0.3"));
  assert.ok(may("127.0.0.2", "[::1]", "::1"));
  assert.ok(!may("home.example", "127.0.0.3", "127.0.0.3"));
  assert.ok(!may("127.0.0.2", "far.example", "127.0.0.3"));
  assert.ok(!may("127.0.0.2", "10.0.0.1", "10.0.0.1"));
});

Deno.test("SRV records go by priority, and then by chances that follow their weights", () => {
  const services = [[2, 900], [1, 30], [1, 10], [1, 0]]
    .map(([priority, weight]) => ({ host: "far.example", port: 1, priority, weight }));
  let seed = 7;
  const random = () => (seed = seed * 48271 % 2147483647) / 2147483647;
  const orders = Array.from({ length: 2000 }, () => inTryingOrder(services, random));
  assert.ok(orders.every((order) => order.length === 4 && order[3].priority === 2));
  const share = orders.filter(([first]) => first.weight === 30).length / orders.length;
  assert.ok(Math.abs(share - 0.75) < 0.03, String(share));
});

Deno.test("the most specific override wins", () => {
  const { options } = check({
    s2sout_override: {
      "*": "tcp://hub.example",
      "*.Far.example": "tls://[::1]",
      "rooms.far.example": "tcp://127.0.0.1:7",
    },
  }).config;
  const found = ["rooms.far.example", "a.b.far.example", "far.example"]
    .map((domain) => Object.values(overrideFor(domain, options)).join(" "));
  assert.deepEqual(found, ["127.0.0.1 7 false", "::1 5270 true", "hub.example 5269 false"]);
});

Deno.test("mistakes in the options of links and paths are named", () => {
  for (
    const [settings, message] of [
      [{ s2sout_override: { "far.example": "far.example:5269" } }, /tcp:\/\//],
      [{ s2sout_override: { "a b": "tcp://far.example" } }, /keys are domains/],
      [{ s2s_resolver: "dns.example" }, /an IP address/],
      [{ component_secret: "x" }, /component's own/],
      [{ host: { localhost: { component_secret: "x" } } }, /is in "hosts"/],
      [{ host: { "bot.localhost": { component_secret: "" } } }, /not empty/],
      [{ http_paths: { muc_logs: "/logs" } }, /unknown path "muc_logs".*muc_log/],
    ]
  ) assert.match(check(settings).problems[0]?.message ?? "no problem", message);
});

Deno.test("with no config file there is no port for servers", async () => {
  const { config, trial } = await loadConfig({ directory: import.meta.dirname, features });
  assert.ok(trial);
  assert.deepEqual([...config.options.s2s_ports, ...config.options.s2s_direct_tls_ports], []);
});
