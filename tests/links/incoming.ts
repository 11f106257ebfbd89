import assert from "node:assert/strict";
import { child } from "../../xmpp/element.ts";
import { showXml, until } from "../support/mod.ts";
import { FarServer } from "./far-server.ts";
import { DB, FarStream, SASL, SM, TLS } from "./far-stream.ts";
import * as world from "./world.ts";

const { authority, bounced, chat, configured, HOME, readings, server, stranger } = world;

const claim = (from, to = HOME) => `<db:result from="${from}" to="${to}">key</db:result>`;

Deno.test("a server must name one of our domains, and encrypt before all else", async () => {
  for (
    const [to, first, condition] of [
      ["other.example", "", "host-unknown"],
      [HOME, claim("far.example"), "policy-violation"],
      [HOME, `<starttls ${TLS}>${"x".repeat(11_000)}</starttls>`, "policy-violation"],
    ]
  ) {
    using stream = await FarStream.connect(server.port("s2s"));
    await stream.open(`from="far.example" to="${to}" version="1.0"`);
    stream.send(first);
    await stream.expectStreamError(condition);
  }
});

Deno.test("a link may send only from what it proved, and only to us", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  const unproven = await far.dial();
  unproven.send(chat(ann.jid, "Early", far.user));
  await unproven.expectStreamError("not-authorized");
  for (
    const [stanza, condition] of [
      [chat(ann.jid, "Forged", "zoe@other.example"), "invalid-from"],
      [chat(ann.jid, "Forged", `zoe@rooms.${far.domain}`), "invalid-from"],
      [chat(ann.jid, "Forged", `admin@${HOME}`), "invalid-from"],
      [chat("bob@other.example", "Relayed", far.user), "host-unknown"],
      [chat(ann.jid, "Nameless"), "improper-addressing"],
      [chat(ann.jid, "x".repeat(525_000), far.user), "policy-violation"],
    ]
  ) {
    const link = await far.link();
    link.send(stanza);
    await link.expectStreamError(condition);
  }
  const link = await far.link();
  link.send(chat(ann.jid, "Odd", `a b@${far.domain}`));
  await link.next(bounced("jid-malformed"));
  link.send(chat(ann.jid, "x".repeat(520_000), far.user.toUpperCase()));
  await ann.next(`<message from="${far.user}"/>`);
});

Deno.test("wrong-name, expired, untrusted and missing certificates prove nothing", async () => {
  for (
    const [issue, reason] of [
      [() => authority.issue(["other.example"]), /is not for/],
      [(name) => authority.issue([name], { days: [-9, -1] }), /has expired/],
      [(name) => stranger.issue([name]), /not signed by a trusted/],
      [() => undefined, /no certificate/],
    ]
  ) {
    using far = await FarServer.start(issue);
    const stream = await far.dial();
    if (!far.credentials) {
      const features = await stream.next("<stream:features/>");
      assert.equal(child(features, "mechanisms", "urn:ietf:params:xml:ns:xmpp-sasl"), undefined);
      stream.send(`<auth ${SASL} mechanism="EXTERNAL">=</auth>${claim(far.domain)}`);
      await stream.next(`<failure ${SASL}><not-authorized/></failure>`);
      await stream.next(`<result ${DB} type="error"/>`);
    }
    assert.match(showXml(await stream.expectStreamError("not-authorized")), reason);
    const event = (await readings()).events.findLast(({ remote }) => remote === far.domain);
    assert.equal(event.event, "refused");
    assert.match(event.reason, reason);
  }
});

Deno.test("nobody may claim our own domain, or another than in the header", async () => {
  using far = await FarServer.start((name) => authority.issue([name, HOME, "also.example"]));
  const own = await far.dial(HOME);
  await own.expectStreamError("not-authorized");
  const proven = await far.link();
  proven.send(claim(HOME) + claim("other.example") + claim("also.example"));
  await proven.next(`<result ${DB} to="${HOME}" type="error"/>`);
  await proven.next(`<result ${DB} to="other.example" type="error"/>`);
  await proven.next(`<result ${DB} to="also.example" type="valid"/>`);
  const other = await far.dial();
  other.send(`<auth ${SASL} mechanism="EXTERNAL">${btoa("also.example")}</auth>`);
  await other.expect(`<failure ${SASL}><invalid-authzid/></failure>`);
  other.send(`<auth ${SASL} mechanism="PLAIN">=</auth>`.repeat(2));
  await other.expectStreamError("policy-violation");
});

Deno.test("s2s_secure_domains and s2s_insecure_domains overrule s2s_secure_auth", async () => {
  using far = await FarServer.start((name) => stranger.issue([name]));
  const strict = { s2s_secure_auth: false, s2s_secure_domains: [far.domain] };
  await using _ = await configured({ s2s_insecure_domains: [far.domain] });
  const stream = await far.dial();
  stream.send(claim(far.domain));
  const asking = await far.securedCaller();
  await asking.answer("");
  await asking.next(`<verify ${DB}>key</verify>`);

  await server.reload(strict);
  asking.send(`<db:verify from="${far.domain}" to="${HOME}" id="${stream.id}" type="valid"/>`);
  await stream.expectStreamError("not-authorized");
  await (await far.dial()).expectStreamError("not-authorized");
  const [{ stderr }] = await Promise.all([
    server.run("s2s", "ping", far.domain),
    far.securedCaller(),
  ]);
  assert.match(stderr, /certificate failed: .* trusted/);
});

Deno.test("dialback believes only the answer to its own question", async () => {
  await using _ = await configured({ s2s_secure_auth: false });
  using far = await FarServer.start((name) => stranger.issue([name]));
  await using ann = await server.user("ann");
  const ends = `from="${far.domain}" to="${HOME}"`;
  for (const type of ["invalid", "valid"]) {
    const stream = await far.dial();
    const valid = `<db:verify ${ends} id="${stream.id}" type="valid"/>`;
    stream.send(`${claim(far.domain)}${valid}<db:result ${ends} type="valid"/>`);
    const asking = await far.securedCaller();
    await asking.answer("");
    await asking.next(`<verify ${DB} from="${HOME}" id="${stream.id}">key</verify>`);
    asking.send(valid.replace(stream.id, "another") + valid.replace(far.domain, "other.example"));
    asking.send(valid.replace("valid", type));
    await stream.expect(`<result ${DB} to="${far.domain}" type="${type}"/>`);
    if (type === "invalid") {
      await stream.expectStreamError("not-authorized");
      continue;
    }
    stream.send(chat(ann.jid, "x".repeat(20_000), far.user));
    await ann.next(`<message from="${far.user}"/>`);
    stream.send(`<db:verify ${ends} id="any">made up</db:verify>`);
    await stream.expect(`<verify ${DB} id="any" type="invalid"/>`);
    await server.reload({});
    await stream.expectStreamError("reset");
  }
});

Deno.test("filters see both directions, and counters and acks follow the stanzas", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  const link = await far.link();
  const before = (await readings()).counters;
  const mark = `<mark xmlns="urn:test"/>`;
  const refusal = (text) =>
    `<message><error><text xmlns="urn:ietf:params:xml:ns:xmpp-stanzas">${text}</text></error></message>`;
  link.send(`<enable ${SM}/><message from="${far.user}" to="${ann.jid}">${mark}</message>`);
  link.send(`${chat(ann.bare, "Stored", far.user)}<r ${SM}/>`);
  await link.next(`<enabled ${SM}/>`);
  await link.expect(refusal(`server ${far.domain} 127.0.0.1`));
  await link.expect(`<a ${SM} h="2"/>`);
  ann.send(`<message to="${far.user}">${mark}</message>`);
  await ann.next(refusal("leaving"));

  const { counters, actors } = await readings();
  assert.equal(counters.stanzas.server.message - before.stanzas.server.message, 2);
  assert.equal(counters.stanzas.client.message - before.stanzas.client.message, 1);
  assert.equal(counters.sessions, 1);
  assert.equal(actors.find(({ name }) => name === "gauge").state, "running");
  await until(async () => (await readings()).counters.connections.s2s_direct_tls === 1);
  await ann.goOnline();
  await ann.expect(`<message from="${far.user}"><body>Stored</body></message>`);
  link.send(`<a ${SM} h="99"/>`);
  await link.expectStreamError("undefined-condition");
});

Deno.test("links per address and unproven links are limited", async () => {
  await using _ = await configured({ s2s_connections_per_address: 1, s2s_pending_limit: 2 });
  async function knock(address) {
    const stream = await FarStream.connect(server.port("s2s"), undefined, address);
    await stream.open(`to="${HOME}" version="1.0"`);
    return stream;
  }
  using oldest = await knock("127.0.0.2");
  using second = await knock("127.0.0.2");
  await second.expectStreamError("policy-violation");
  using _silent = await knock("127.0.0.3");
  using far = await FarServer.start();
  await far.link();
  await oldest.expectStreamError("resource-constraint");
});

Deno.test("a silent stranger is timed out, and an idle link is closed", async () => {
  using far = await FarServer.start();
  {
    await using _ = await configured({ s2s_timeout: 0.05 });
    using silent = await FarStream.connect(server.port("s2s"));
    await silent.expectStreamError("connection-timeout");
  }
  await using _ = await configured({ s2s_idle_timeout: 0.05 });
  const link = await far.link();
  await link.expectClose();
  link.inbox.assertNone("<stream:error/>");
  const event = (await readings()).events.findLast(({ remote }) => remote === far.domain);
  assert.deepEqual([event.event, event.reason], ["closed", "idle"]);
});
