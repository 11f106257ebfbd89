import assert from "node:assert/strict";
import { childText } from "../../xmpp/element.ts";
import { freePort, until } from "../support/mod.ts";
import { FarServer } from "./far-server.ts";
import { DB, SM } from "./far-stream.ts";
import * as world from "./world.ts";

const { authority, bounced, chat, configured, dns, HOME, links, server, stranger } = world;

const saying = (body) => `<message><body>${body}</body></message>`;

async function failedStep(domain: string): Promise<string> {
  const { code, stderr } = await server.run("s2s", "ping", domain);
  assert.equal(code, 1);
  return stderr;
}

Deno.test("stanzas wait in order while SRV targets are tried, and delay nobody", async () => {
  using far = await FarServer.start(undefined, "::1");
  using spare = await FarServer.start();
  using silent = await FarServer.start();
  far.publish([
    { priority: 4, target: spare.domain, port: spare.port },
    { priority: 3, target: far.domain, port: far.port },
    { priority: 2, target: spare.domain, port: freePort() },
    { priority: 1, target: "nowhere.example", port: 1 },
  ]);
  await using ann = await server.user("ann");
  ann.send(chat(silent.user, "Stuck"));
  const numbers = Array.from({ length: 20 }, (_, index) => index);
  for (const number of numbers) ann.send(chat(far.user, String(number)));
  const link = await far.acceptLink();
  for (const number of numbers) await link.next(saying(number));
  assert.equal(spare.callers.length, 0);
  const [{ state, queued }] = await links(silent.domain);
  assert.deepEqual({ state, queued }, { state: "connecting", queued: 1 });
  const { stdout } = await server.run("s2s", "list");
  assert.match(stdout, new RegExp(`${HOME} +out +${far.domain} +open +::1 +20 +0 +0 +certificate`));

  link.send(chat(ann.jid, "Against the flow", far.user));
  await link.expectStreamError("not-authorized");
});

Deno.test("DNS that leads nowhere, or into our own network, bounces", async () => {
  using inner = await FarServer.start(undefined, "127.0.0.9");
  dns.records["_xmpp-server._tcp.closed.example"] = { SRV: [{ target: ".", port: 0 }] };
  dns.records["plain.example"] = { A: ["127.0.0.9"] };
  await using ann = await server.user("ann");
  for (
    const [domain, reason] of [
      ["missing.example", /dns failed: found no address for missing.example/],
      ["closed.example", /dns failed: .* has no XMPP server/],
      ["plain.example", /dns failed: plain.example is at 127.0.0.9, which is not public/],
      [inner.domain, /dns failed: .* s2s_allowed_networks/],
      ["127.0.0.9", /dns failed: .* not public/],
    ]
  ) {
    ann.send(chat(`zoe@${domain}`, "Hello"));
    await ann.next(bounced("remote-server-not-found"));
    assert.match(await failedStep(domain), reason);
  }
  assert.equal(inner.callers.length, 0);

  const override = { [inner.domain]: `tcp://127.0.0.9:${inner.port}` };
  await using _ = await configured({ s2sout_override: override });
  ann.send(chat(inner.user, "As the operator says"));
  await (await inner.acceptLink()).next(saying("As the operator says"));
});

Deno.test("ping names the step that failed", async () => {
  using far = await FarServer.start();
  const withCertificate = (issue) => async () => {
    far.credentials = await issue();
    await far.securedCaller();
  };
  async function refuseDialback() {
    const stream = await far.securedCaller();
    await stream.answer("");
    await stream.next(`<result ${DB} from="${HOME}">*</result>`);
    stream.send(`<db:result from="other.example" to="${HOME}" type="valid"/>`);
    stream.send(`<db:result from="${far.domain}" to="${HOME}" type="invalid"/>`);
  }
  for (
    const [act, reason] of [
      [async () => (await far.caller()).send("HTTP/1.1 400\r\n\r\n<"), /stream failed/],
      [async () => (await far.caller()).answer(""), /tls failed: the peer offers no STARTTLS/],
      [refuseDialback, /authentication failed: the peer accepted neither/],
      [withCertificate(() => authority.issue(["other.example"])), /certificate failed: .* not for/],
      [withCertificate(() => authority.issue([far.domain], { days: [-9, -1] })), /has expired/],
      [withCertificate(() => stranger.issue([far.domain])), /certificate failed: .* trusted/],
      [() => far[Symbol.dispose](), /connect failed: .* refused the connection/],
    ]
  ) assert.match((await Promise.all([failedStep(far.domain), act()]))[0], reason);
  assert.match(await failedStep(HOME), /is a domain of this server/);
  assert.match(await failedStep("a b"), /expected a domain/);
});

Deno.test("after a failure the next stanza waits for the back-off, and then goes", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  ann.send(chat(far.user, "First"));
  const stream = await far.caller();
  const failedAt = performance.now();
  await stream.answer("");
  await ann.next(bounced("remote-server-timeout"));
  ann.send(chat(far.user, "Second"));
  const link = await far.acceptLink();
  assert.ok(performance.now() - failedAt > 950);
  await link.next(saying("Second"));
});

Deno.test("queues and pending links are bounded, and a silent peer times out", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  await until(async () => !(await server.run("s2s", "list")).stdout.includes("connecting"));
  await using _ = await configured({ s2s_queue_limit: 65_536, s2s_pending_limit: 1 });
  ann.send(chat(far.user, "x".repeat(70_000)));
  ann.send(chat(far.user, "Too much") + chat("zoe@other.example", "Too many"));
  await ann.next(bounced("resource-constraint"));
  await ann.next(bounced("resource-constraint"));
  const link = await far.acceptLink(`<sm ${SM}/>`);
  await link.expect("<message/>");
  ann.send(chat(far.user, "Beyond what is unacknowledged"));
  await ann.next(bounced("resource-constraint"));
  link.send(`<enabled ${SM}/><a ${SM} h="1"/>`);
  await until(async () => (await links(far.domain))[0].queued === 0);
  ann.send(chat(far.user, "Room again"));
  await link.expect(saying("Room again"));

  using silent = await FarServer.start();
  const s2sout_override = { [silent.domain]: `tcp://127.0.0.1:${silent.port}` };
  await server.reload({ s2s_timeout: 0.2, s2sout_override });
  ann.send(chat(silent.user, "Hello"));
  await ann.next(bounced("remote-server-timeout"));
});

Deno.test("a peer that acknowledges nothing loses its link, and the sender is told", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  ann.send(chat(far.user, "One"));
  // Set while the link is being made, the short time applies only to its acknowledgements.
  await until(() => far.callers.length > 0);
  await using _ = await configured({ s2s_timeout: 0.05 });
  const mute = await far.acceptLink(`<sm ${SM}/>`);
  await mute.expect(saying("One"));
  await mute.expectStreamError("connection-timeout");
  await ann.next(`<message type="error"/>`);
});

Deno.test("what a lost link left unacknowledged is sent once more, then bounced", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  ann.send(chat(far.user, "One") + chat(far.user, "Two") + chat(far.user, "x".repeat(20_000)));
  const limits = `<limits xmlns="urn:xmpp:stream-limits:0"><max-bytes>10000</max-bytes></limits>`;
  const first = await far.acceptLink(`<sm ${SM}/>${limits}`);
  await ann.next(bounced("policy-violation"));
  await first.next(`<enable ${SM}/>`);
  first.send(`<enabled ${SM}/>`);
  await first.expect(saying("Two"));
  await first.expect(`<r ${SM}/>`);
  first.socket.end(`<a ${SM} h="1"/>`);

  const second = await far.acceptLink(`<sm ${SM}/>`);
  assert.equal(childText(await second.expect("<message/>"), "body"), "Two");
  second.socket.end();
  await ann.next(bounced("remote-server-timeout"));
  await ann.expectNone("<message/>");
});
