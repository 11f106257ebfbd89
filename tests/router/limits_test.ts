import assert from "node:assert/strict";
import net from "node:net";
import { assertMatches, sharedServer, until } from "../support/mod.ts";

const SASL = "urn:ietf:params:xml:ns:xmpp-sasl";

// Only 127.0.0.1 is unlimited, so a test meets the limits by coming from another loopback address.
const server = sharedServer({
  config: {
    unlimited_networks: ["127.0.0.1"],
    trusted_proxies: [],
    c2s_connections_per_address: 2,
    c2s_sessions_per_account: 2,
    login_failures_per_address: 3,
    c2s_unread_limit: 300_000,
  },
});

const manyAttributes = Array.from({ length: 65 }, (_, n) => `a${n}="1"`).join(" ");
const BAD_INPUT: [string, string | Uint8Array, string][] = [
  ["an oversized stanza", `<message><body>${"x".repeat(262_144)}`, "policy-violation"],
  ["deep nesting", `<message>${"<a>".repeat(128)}`, "policy-violation"],
  ["too many attributes", `<message ${manyAttributes}>`, "policy-violation"],
  ["a DTD", `<!DOCTYPE x [<!ENTITY a "b">`, "restricted-xml"],
  ["an entity", "<message><body>&nbsp;", "restricted-xml"],
  ["a comment", "<message><!-- never finished", "restricted-xml"],
  ["a processing instruction", "<message><?php ", "restricted-xml"],
  ["invalid UTF-8", Uint8Array.of(0x3c, 0x61, 0x3e, 0xff), "unsupported-encoding"],
  ["a mismatched tag", "<message></iq>", "not-well-formed"],
];

for (const transport of ["starttls", "websocket"] as const) {
  Deno.test(`over ${transport}, bad XML ends that stream at once, and no other`, async (t) => {
    await using bystander = await server.user("bob");
    const { bare, password } = await server.account("ann");
    for (const [name, input, condition] of BAD_INPUT) {
      await t.step(name, async () => {
        const ann = await server.login(bare, password, undefined, { transport });
        ann.stream.send(input);
        await ann.expectStreamError(condition);
      });
    }
    await bystander.expectNone();
  });

  Deno.test(`over ${transport}, the size limit is 10 KB before a login and 256 KiB after`, async () => {
    await using early = await server.connect({ transport });
    await early.secure();
    early.send(`<auth xmlns="${SASL}" mechanism="PLAIN">${"A".repeat(10_000)}`);
    await early.expectStreamError("policy-violation");

    await using ann = await server.user("ann", { transport });
    const body = `<body>${"x".repeat(261_000)}</body>`;
    ann.send(`<message to="${ann.jid}" type="headline">${body}</message>`);
    await ann.next(`<message>${body}</message>`);
  });
}

Deno.test("connections are limited per address, until one closes", async () => {
  const from = { localAddress: "127.0.0.2" };
  await using first = await server.connect(from);
  await using second = await server.connect(from);
  await Promise.all([first.open(), second.open()]);
  await using third = await server.connect(from);
  await third.expectStreamError("policy-violation");
  await using neighbour = await server.connect({ localAddress: "127.0.0.3" });
  await neighbour.open();
  await first.close();
  await until(async () => {
    await using again = await server.connect(from);
    return await again.open().catch(() => undefined);
  });
});

Deno.test("failed logins are limited per address, and good ones do not count", async () => {
  const { bare, username, password } = await server.account();
  const from = { localAddress: "127.0.0.4" };
  for (let n = 0; n < 4; n++) await (await server.login(bare, password, undefined, from)).close();
  await using stream = await server.connect(from);
  await stream.secure();
  for (let n = 0; n < 3; n++) {
    const answer = await stream.tryPlain(username, "guess");
    assertMatches(answer, `<failure xmlns="${SASL}"><not-authorized/></failure>`);
  }
  const answer = await stream.tryPlain(username, password);
  assertMatches(answer, `<failure xmlns="${SASL}"><temporary-auth-failure/></failure>`);
  await using _elsewhere = await server.login(bare, password, "x", { localAddress: "127.0.0.5" });
});

Deno.test("sessions are limited per account", async () => {
  await using ann = await server.user("ann");
  await using _phone = await ann.anotherDevice();
  await assert.rejects(ann.anotherDevice(), /resource-constraint/);
});

Deno.test("a client that does not read is disconnected, and its sender goes on", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  bob.stream.stopReading();
  const filler = `<message to="${bob.jid}" type="headline"><body>${
    "x".repeat(200_000)
  }</body></message>`;
  await until(async () => {
    ann.send(filler.repeat(5));
    await ann.roundTrip();
    return server.logs.some(({ message }) => message === "Client does not read");
  });
  await ann.iqError(
    `<iq type="get" to="${bob.jid}"><q xmlns="urn:x"/></iq>`,
    "service-unavailable",
  );
});

Deno.test("X-Forwarded-For counts only from a trusted proxy, and only its own entry", async () => {
  const headers = { "X-Forwarded-For": "192.0.2.1, 198.51.100.7", "X-Forwarded-Proto": "https" };
  const addressOfLogin = async () => {
    await using ann = await server.user("ann", { transport: "websocket", headers });
    return server.logs.find(({ fields }) => fields.jid === ann.bare && fields.mechanism)?.fields.ip;
  };
  assert.equal(await addressOfLogin(), "127.0.0.1");
  await server.reload({ trusted_proxies: ["127.0.0.1"] });
  assert.equal(await addressOfLogin(), "198.51.100.7");

  const inTheClear = { "X-Forwarded-For": "198.51.100.7" };
  await using stream = await server.connect({ transport: "websocket", headers: inTheClear });
  stream.sendHeader();
  await stream.expectStreamError("policy-violation");
});

Deno.test("a client over its byte rate is no longer read, and others are", async () => {
  await server.reload({ limits: { c2s: { rate: 1, burst: "1h" } } });
  await using bob = await server.user("bob");
  const flooder = await server.user("ann", { localAddress: "127.0.0.6" });
  flooder.send(
    `<message to="${bob.jid}" type="headline"><body>${"x".repeat(4000)}</body></message>`,
  );
  await bob.next("<message/>");
  flooder.stream.send(`<message to="${bob.jid}" type="headline"><body>More</body></message>`);
  await using _later = await server.user("cat", { localAddress: "127.0.0.7" });
  await bob.expectNoneYet();
  await flooder.cut();
});

Deno.test("a login must not take long, and a silent client must answer a ping", async () => {
  await server.reload({ c2s_idle_timeout: 0.3 });
  const ann = await server.user("ann");
  await ann.next(`<iq type="get" from="localhost"><ping xmlns="urn:xmpp:ping"/></iq>`);
  await ann.expectStreamError("connection-timeout");

  await server.reload({ c2s_timeout: 0.1 });
  await using stream = await server.connect();
  await stream.expectStreamError("connection-timeout");
});

Deno.test("an HTTP connection serves one request after another", async () => {
  const socket = net.connect({ host: "127.0.0.1", port: server.port("http") });
  let received = "";
  socket.on("data", (bytes) => received += bytes);
  for (const count of [1, 2, 3]) {
    socket.write("GET /nothing HTTP/1.1\r\nHost: localhost\r\n\r\n");
    await until(() => received.split("Nothing is served").length > count);
  }
  socket.destroy();
});
