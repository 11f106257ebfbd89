import assert from "node:assert/strict";
import { child, elements } from "../../xmpp/element.ts";
import { type Account, assertMatches, parseXml, until } from "../support/mod.ts";
import { bodyOf, chat, saying, server, SM, withConfig } from "./dialogue.ts";

const BOSH = `xmlns="http://jabber.org/protocol/httpbind"`;
const terminated = (condition: string) =>
  `<body ${BOSH} type="terminate" condition="${condition}"/>`;
const streamError = (condition: string) =>
  `<body ${BOSH} type="terminate" condition="remote-stream-error"><stream:error>
    <${condition} xmlns="urn:ietf:params:xml:ns:xmpp-streams"/></stream:error></body>`;

async function post(body: string, init?: RequestInit) {
  const response = await server.fetch("/http-bind", { method: "POST", body, ...init });
  return parseXml(await response.text());
}

async function open(wait = 30) {
  const greeting = await post(`<body ${BOSH} rid="100" to="localhost" hold="1" wait="${wait}"/>`);
  let rid = 100;
  const next = (content = "", attrs = "") =>
    `<body ${BOSH} sid="${greeting.attrs.sid}" rid="${++rid}" ${attrs}>${content}</body>`;
  return { greeting, next, send: (content = "", attrs = "") => post(next(content, attrs)) };
}

async function logIn({ username, password, bare }: Account) {
  const session = await open();
  const plain = btoa(`\0${username}\0${password}`);
  await session.send(
    `<auth xmlns="urn:ietf:params:xml:ns:xmpp-sasl" mechanism="PLAIN">${plain}</auth>`,
  );
  await session.send("", `xmlns:xmpp="urn:xmpp:xbosh" xmpp:restart="true"`);
  const bind = `<bind xmlns="urn:ietf:params:xml:ns:xmpp-bind"><resource>web</resource></bind>`;
  await session.send(`<iq type="set" id="bind">${bind}</iq>`);
  return { ...session, jid: `${bare}/web` };
}

Deno.test("over BOSH, requests count in their order, and a repeated one only once", async () => {
  await using ann = await server.user("ann");
  const bob = await logIn(await server.account("bob"));
  assertMatches(
    bob.greeting,
    `<body ${BOSH} hold="1" requests="2" wait="30"><stream:features/></body>`,
  );
  const [first, second] = [bob.next(chat(ann.jid, "One")), bob.next(chat(ann.jid, "Two"))];
  const held = post(second);
  await ann.expectNone("<message/>");
  assert.deepEqual(elements(await post(first)), []);
  await ann.next(saying("One"));
  await ann.next(saying("Two"));

  ann.send(chat(bob.jid, "Grüße"));
  assert.equal(bodyOf(child(await held, "message", "jabber:client")!), "Grüße");
  assert.deepEqual(await post(second), await held);
  assertMatches(await bob.send(chat(ann.jid, "Bye"), `type="terminate"`), terminated("(absent)"));
  await ann.next(saying("Bye"));
  assertMatches(await bob.send(), terminated("item-not-found"));
});

Deno.test("BOSH refuses bad requests, and has the limits of the other transports", async () => {
  assertMatches(await post("Hello"), terminated("bad-request"));
  assertMatches(await post(`<body ${BOSH} rid="x" to="localhost"/>`), terminated("bad-request"));
  assertMatches(await post(`<body ${BOSH} rid="1" to="far.test"/>`), terminated("host-unknown"));
  const remote = { headers: { "x-forwarded-for": "192.0.2.1" } };
  const inTheClear = await post(`<body ${BOSH} rid="1" to="localhost"/>`, remote);
  assertMatches(inTheClear, streamError("policy-violation"));

  const large = (bytes: number) => `<message><body>${"x".repeat(bytes)}</body></message>`;
  assertMatches(await (await open()).send(large(11_000)), streamError("policy-violation"));
  assertMatches(await (await open()).send("<!-- -->"), streamError("restricted-xml"));
  const skipping = await open();
  for (const _ of [1, 2]) skipping.next();
  assertMatches(await skipping.send(), terminated("item-not-found"));

  const preflight = await server.fetch("/http-bind", { method: "OPTIONS" });
  assert.equal(preflight.headers.get("access-control-allow-origin"), "*");
});

Deno.test("a BOSH client may poll, and one that falls silent hibernates", async () => {
  const polling = await open(0);
  if (elements(polling.greeting).length === 0) {
    await until(async () => elements(await polling.send()).length > 0);
  }
  assert.deepEqual(elements(await polling.send()), []);
  await using _config = await withConfig({ bosh_max_inactivity: 1 });
  const bob = await logIn(await server.account("bob"));
  await bob.send(`<enable ${SM} resume="true"/>`);
  await until(async () =>
    (await server.run("watcher", "events", bob.jid)).stdout.includes("hiber")
  );
  assertMatches(await bob.send(), terminated("item-not-found"));
});
