import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { elements } from "../../xmpp/element.ts";
import { configured, server } from "../audit/server.ts";
import { assertMatches, parseXml } from "../support/mod.ts";

const ask = (name: string, attrs = "", content = "") =>
  `<iq type="get" to="localhost"><${name} xmlns="urn:xmpp:extdisco:2" ${attrs}>${content}</${name}></iq>`;

Deno.test("the host's users get STUN, and TURN with signed credentials", async () => {
  await using ann = await server.user("ann");
  await using stranger = await server.user("bob", { host: "other.test" });
  await ann.iqError(ask("services"), "service-unavailable");
  await assert.rejects(server.reload({ external_services: [{ host: "a" }] }), /"type"/);
  await using _ = await configured({
    turn_external_host: "turn.example.org",
    turn_external_secret: "shared",
    turn_external_ttl: "1h",
    turn_external_tls_port: 5349,
    external_service_secret: "another",
    external_services: [
      { type: "ftp", host: "ftp.example.org", username: "u", password: "p" },
      { type: "turns", secret: true },
    ],
  });
  const found = async (iq: string) =>
    elements(elements(await ann.iq(iq))[0]).map(({ attrs }) => attrs);

  const [stun, turn, turns, ftp, short] = await found(ask("services"));
  assert.equal(short.host, "localhost");
  assert.equal(
    short.password,
    createHmac("sha1", "another").update(short.username!).digest("base64"),
  );
  assert.deepEqual({ ...stun }, {
    type: "stun",
    host: "turn.example.org",
    port: "3478",
    transport: "udp",
  });
  assert.equal(turn.password, createHmac("sha1", "shared").update(turn.username!).digest("base64"));
  const expiry = Number(turn.username!.split(":")[0]) * 1000;
  assert.equal(Date.parse(turn.expires!), expiry);
  assert.ok(Math.abs(expiry - Date.now() - 3_600_000) < 60_000);
  assert.deepEqual([turns.type, turns.port, turns.transport, ftp.password], [
    "turns",
    "5349",
    "tcp",
    "p",
  ]);
  assert.deepEqual((await found(ask("services", 'type="turn"'))).map(({ type }) => type), ["turn"]);

  const credentials = (attrs: string) => ask("credentials", "", `<service ${attrs}/>`);
  assert.ok((await found(credentials('host="turn.example.org" type="turn"')))[0].password);
  await ann.iqError(credentials('host="turn.example.org" type="turn" port="1"'), "item-not-found");
  await ann.iqError(credentials('type="turn"'), "bad-request");
  await stranger.iqError(ask("services"), "forbidden");
});

Deno.test("host-meta names both web transports, in XML and JSON, for any origin", async () => {
  await using _ = await configured({ http_external_url: "https://chat.example.org/xmpp/" });
  const links = [
    {
      rel: "urn:xmpp:alt-connections:websocket",
      href: "wss://chat.example.org/xmpp/xmpp-websocket",
    },
    { rel: "urn:xmpp:alt-connections:xbosh", href: "https://chat.example.org/xmpp/http-bind" },
  ];
  const json = await server.fetch("/.well-known/host-meta.json");
  assert.deepEqual(await json.json(), { links });
  const xrd = await server.fetch("/.well-known/host-meta");
  const expected = links.map(({ rel, href }) => `<Link rel="${rel}" href="${href}"/>`).join("");
  assertMatches(
    parseXml((await xrd.text()).replace(/^<\?xml.*\?>/, "").trim()),
    `<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0">${expected}</XRD>`,
  );
  for (const { headers } of [json, xrd]) {
    assert.equal(headers.get("Access-Control-Allow-Origin"), "*");
  }
});
