import assert from "node:assert/strict";
import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import type { TLSSocket } from "node:tls";
import { children, text } from "../../xmpp/element.ts";
import { assertMatches, type RawStream, sharedServer } from "../support/mod.ts";

const SASL = "urn:ietf:params:xml:ns:xmpp-sasl";
const TLS = "urn:ietf:params:xml:ns:xmpp-tls";
const BIND = "urn:ietf:params:xml:ns:xmpp-bind";

const server = sharedServer({ config: { hosts: ["localhost", "bücher.test"], https_ports: [0] } });

/** The client's half of SCRAM. Returns the server's first message and its last element. */
async function scram(stream: RawStream, hash: string, username: string, password: string) {
  const digest = hash.replace("-", "").toLowerCase();
  const first = `n=${username},r=abcdef`;
  stream.send(`<auth xmlns="${SASL}" mechanism="SCRAM-${hash}">${btoa(`n,,${first}`)}</auth>`);
  const challenge = atob(text(await stream.next(`<challenge xmlns="${SASL}"/>`)));
  const { r, s, i } = Object.fromEntries(challenge.split(",").map((f) => [f[0], f.slice(2)]));
  const size = createHash(digest).digest().length;
  const salted = pbkdf2Sync(password, Uint8Array.fromBase64(s), Number(i), size, digest);
  const hmac = (key: Uint8Array, data: string) => createHmac(digest, key).update(data).digest();
  const clientKey = hmac(salted, "Client Key");
  const transcript = `${first},${challenge},c=biws,r=${r}`;
  const signature = hmac(createHash(digest).update(clientKey).digest(), transcript);
  const proof = Uint8Array.from(clientKey, (byte, at) => byte ^ signature[at]).toBase64();
  const finish = () => {
    stream.send(`<response xmlns="${SASL}">${btoa(`c=biws,r=${r},p=${proof}`)}</response>`);
    return stream.next();
  };
  const verifier = `v=${hmac(hmac(salted, "Server Key"), transcript).toString("base64")}`;
  return { salt: s, iterations: i, verifier, finish };
}

Deno.test("only STARTTLS is offered in the clear, and a password there is refused", async () => {
  await using stream = await server.connect();
  const features = await stream.open();
  assertMatches(
    features,
    `<stream:features><starttls xmlns="${TLS}"><required/></starttls></stream:features>`,
  );
  assert.equal(features.children.length, 1);
  const { username, password } = await server.account();
  const answer = await stream.tryPlain(username, password);
  assertMatches(answer, `<failure xmlns="${SASL}"><encryption-required/></failure>`);
  await stream.expectStreamError("policy-violation");
});

Deno.test("plain text that follows <starttls/> does not count as encrypted", async () => {
  const { username, password } = await server.account();
  await using stream = await server.connect();
  await stream.open();
  const auth = `<auth xmlns="${SASL}" mechanism="PLAIN">${
    btoa(`\0${username}\0${password}`)
  }</auth>`;
  stream.send(`<starttls xmlns="${TLS}"/>${auth}`);
  await stream.next(`<proceed xmlns="${TLS}"/>`);
  await stream.handshake();
  assertMatches(
    await stream.open(),
    `<stream:features><mechanisms xmlns="${SASL}"/></stream:features>`,
  );
  stream.send(`<iq type="set" id="b"><bind xmlns="${BIND}"/></iq>`);
  await stream.next(`<iq type="error" id="b"/>`);
});

for (const transport of ["starttls", "direct", "websocket"] as const) {
  Deno.test(`over ${transport}, a client logs in, chats and leaves in good order`, async () => {
    await using bob = await server.user("bob");
    const ann = await server.user("ann", { transport });
    ann.send(`<message to="${bob.jid}" type="chat"><body>Hi &amp; 😀</body></message>`);
    await bob.expect(`<message from="${ann.jid}"><body>Hi &amp; 😀</body></message>`);
    bob.send(`<message to="${ann.jid}" type="chat"><body>Hello</body></message>`);
    await ann.expect(`<message from="${bob.jid}"><body>Hello</body></message>`);
    await ann.close();
    assert.ok(ann.stream.endedCleanly);
  });

  Deno.test(`over ${transport}, a bad header gets its stream error`, async () => {
    const cases = [
      [{ to: "elsewhere.test" }, "host-unknown"],
      [{ to: undefined }, "host-unknown"],
      [{ to: "conference.localhost" }, "host-unknown"],
      [{ version: undefined }, "unsupported-version"],
      [{ xmlns: "jabber:server" }, "invalid-namespace"],
    ] as const;
    for (const [attrs, condition] of cases) {
      await using stream = await server.connect({ transport });
      stream.sendHeader(attrs);
      await stream.expectStreamError(condition);
      assert.ok(stream.header, "the error comes inside a stream");
    }
  });
}

Deno.test("each host has its own certificate, chosen by SNI or by the header", async () => {
  const host = "bücher.test";
  const ways = [
    { transport: "direct", tls: { servername: "xn--bcher-kva.test" } },
    { transport: "starttls", tls: { servername: "xn--bcher-kva.test" } },
    {
      transport: "starttls",
      tls: { servername: "other.test", checkServerIdentity: () => undefined },
    },
  ] as const;
  for (const way of ways) {
    await using stream = await server.connect({ host, ...way });
    await stream.secure();
    const { subjectaltname } = (stream.socket as TLSSocket).getPeerCertificate();
    assert.match(subjectaltname ?? "", /^DNS:xn--bcher-kva\.test/);
    assert.equal(stream.header?.attrs.from, host);
  }
});

Deno.test("HTTPS serves with the host's certificate", async () => {
  using client = Deno.createHttpClient({
    caCerts: [Deno.readTextFileSync(server.certificateFile())],
  });
  const response = await fetch(`https://127.0.0.1:${server.port("https")}/nothing`, { client });
  assert.equal(response.headers.get("content-type"), "application/problem+json");
  assert.equal((await response.json()).status, 404);
});

for (const hash of ["SHA-1", "SHA-256"]) {
  Deno.test(`SCRAM-${hash} proves both sides`, async () => {
    const { username, password, bare } = await server.account();
    await using stream = await server.connect();
    const [mechanisms] = children(await stream.secure(), "mechanisms", SASL);
    assert.ok(children(mechanisms, "mechanism").map(text).includes(`SCRAM-${hash}`));
    const wrong = await scram(stream, hash, username, "not it");
    assertMatches(await wrong.finish(), `<failure xmlns="${SASL}"><not-authorized/></failure>`);
    const right = await scram(stream, hash, username.toUpperCase(), password);
    assert.equal(atob(text(await right.finish())), right.verifier);
    await stream.open();
    assert.equal(await stream.bind("desk"), `${bare}/desk`);
  });
}

Deno.test("SCRAM for a missing account looks like SCRAM with a wrong password", async () => {
  const { username } = await server.account();
  await using stream = await server.connect();
  await stream.secure();
  const attempts = [];
  for (const name of [username, "nobody", "nobody"]) {
    const attempt = await scram(stream, "SHA-256", name, "guess");
    attempts.push({ ...attempt, end: await attempt.finish() });
  }
  const [real, missing, again] = attempts;
  assert.deepEqual([missing.end, missing.iterations], [real.end, real.iterations]);
  assert.equal(missing.salt.length, real.salt.length);
  assert.equal(missing.salt, again.salt);
});

Deno.test("a SCRAM exchange that is held open does not outlive the password", async () => {
  const { username, password, bare } = await server.account();
  await using stream = await server.connect();
  await stream.secure();
  const attempt = await scram(stream, "SHA-256", username, password);
  assert.equal((await server.run("user", "passwd", bare, "--password", "another one")).code, 0);
  assertMatches(await attempt.finish(), `<failure xmlns="${SASL}"><not-authorized/></failure>`);
});

Deno.test("each SASL mistake has its condition, and the fifth ends the stream", async () => {
  const { username, password } = await server.account();
  await using stream = await server.connect();
  await stream.secure();
  const asAdmin = btoa(`admin@localhost\0${username}\0${password}`);
  const mistakes = [
    [`<auth xmlns="${SASL}" mechanism="DIGEST-MD5"/>`, "invalid-mechanism"],
    [`<auth xmlns="${SASL}" mechanism="PLAIN">*</auth>`, "incorrect-encoding"],
    [`<response xmlns="${SASL}">AA==</response>`, "malformed-request"],
    [`<auth xmlns="${SASL}" mechanism="PLAIN">${asAdmin}</auth>`, "invalid-authzid"],
    [`<abort xmlns="${SASL}"/>`, "aborted"],
  ];
  for (const [element, condition] of mistakes) {
    stream.send(element);
    await stream.next(`<failure xmlns="${SASL}"><${condition}/></failure>`);
  }
  await stream.expectStreamError("policy-violation");
});

Deno.test("nothing is routed before a login, or before binding", async () => {
  await using bob = await server.user("bob");
  const { username, password } = await server.account();
  for (const logIn of [false, true]) {
    await using stream = await server.connect();
    await stream.secure();
    if (logIn) await stream.authenticate(username, password);
    stream.send(`<message to="${bob.jid}"><body>Early</body></message>`);
    await stream.expectStreamError("not-authorized");
  }
  await bob.expectNone("<message/>");
});

Deno.test("a login is good for its own host only", async () => {
  const { username, password } = await server.account();
  await using stream = await server.connect();
  await stream.secure();
  await stream.tryPlain(username, password);
  stream.sendHeader({ to: "bücher.test" });
  await stream.expectStreamError("not-authorized");
});

Deno.test("binding prepares the resource, refuses a bad one, and happens once", async () => {
  const { username, password, bare } = await server.account();
  await using stream = await server.connect();
  await stream.secure();
  await stream.authenticate(username, password);
  const bind = (resource: string) =>
    `<iq type="set"><bind xmlns="${BIND}"><resource>${resource}</resource></bind></iq>`;
  await stream.iqError(bind("x".repeat(1024)), "bad-request");
  assert.equal(await stream.bind("Cafe\u0301"), `${bare}/Café`);
  await stream.iqError(bind("second"), "not-allowed");
  await stream.iq(`<iq type="set"><session xmlns="urn:ietf:params:xml:ns:xmpp-session"/></iq>`);
});

Deno.test("a new connection takes over a resource", async () => {
  await using old = await server.user("ann", { resource: "phone" });
  await using fresh = await old.anotherDevice("phone");
  await old.expectStreamError("conflict");
  fresh.send(`<message to="${fresh.jid}"><body>Me</body></message>`);
  await fresh.expect("<message><body>Me</body></message>");
});

Deno.test("what a client sends just before it vanishes is still delivered", async () => {
  await using bob = await server.user("bob");
  const ann = await server.user("ann");
  const bodies = Array.from({ length: 60 }, (_, n) => `<body>${n} ${"x".repeat(2000)}</body>`);
  ann.stream.socket!.end(
    bodies.map((body) => `<message to="${bob.jid}" type="chat">${body}</message>`).join(""),
  );
  for (const body of bodies) await bob.next(`<message>${body}</message>`);
});

Deno.test("a stop closes streams with system-shutdown", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob", { transport: "websocket" });
  await server.stop();
  await ann.expectStreamError("system-shutdown");
  await bob.expectStreamError("system-shutdown");
});
