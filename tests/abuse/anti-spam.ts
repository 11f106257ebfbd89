import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { hasSpamContent } from "../../actors/anti-spam/content.ts";
import { xml } from "../../xmpp/element.ts";
import { type Client, uniqueName, until } from "../support/mod.ts";
import { call, order, runJson, server } from "./server.ts";

const [ONE, TWO, LATE] = ["one", "two", "late"].map((name) => `${name}@lists.localhost`);
const [JIDS, IPS] = ["spam_source_jids_sha256", "spam_source_ips"];
const SPAM = "Cheap pills here";
const REFUSAL =
  `<error type="cancel"><policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error>`;

const digestOf = (jid: string) => createHash("sha256").update(jid).digest("hex");
const notify = (from: string, node: string, change: string, id?: string) =>
  order("notify", { from, node, change, id });

function say(sender: Client, to: string, body: string, type = "chat", more = "") {
  const id = uniqueName("m");
  sender.send(
    `<message to="${to}" id="${id}" type="${type}"><body>${body}</body>${more}</message>`,
  );
  return id;
}

async function passes(sender: Client, recipient: Client, body = "Hello", to = recipient.bare) {
  await recipient.expect(`<message id="${say(sender, to, body)}"/>`);
}

const bounces = (sender: Client, to: string, body = "Hello") =>
  sender.expect(`<message type="error" id="${say(sender, to, body)}">${REFUSAL}</message>`);

async function online(name: string, options = {}) {
  const user = await server.user(name, options);
  await user.goOnline();
  return user;
}

Deno.test("a stranger's blocked text is refused, whichever address it is for", async () => {
  await using ann = await online("ann");
  await using eve = await online("eve");
  const before = await call("anti-spam.count");
  await order("heard");
  const { attrs: { id } } = await bounces(eve, ann.bare, SPAM);
  assert.deepEqual(await order("heard"), [{
    id,
    origin: "client",
    reason: "spam-content",
    action: "bounce",
  }]);
  await bounces(eve, ann.bare, "Win 5000 coins");
  await bounces(eve, `${ann.bare}/made-up`, SPAM);
  await bounces(eve, "nobody@localhost", SPAM);
  await ann.expectNone("<message/>");
  assert.equal((await call("anti-spam.count"))["spam-content"], before["spam-content"] + 4);

  await passes(eve, ann, "cheap pills, 500 coins");
  await passes(eve, ann, SPAM, ann.jid);
  await passes(eve, eve, SPAM);
  const pardoned = say(eve, ann.bare, SPAM, "chat", "<thread>pardon</thread>");
  await ann.expect(`<message id="${pardoned}"/>`);
});

Deno.test("spam of type error is not answered", async () => {
  await using eve = await online("eve");
  await order("heard");
  const id = say(eve, "nobody@localhost", SPAM, "error", REFUSAL);
  await eve.expectNone("<message/>");
  assert.deepEqual((await order("heard")).map((event) => event.id), [id]);
});

Deno.test("a pattern that is cut off refuses the message, and is logged", async () => {
  await using eve = await online("eve");
  await bounces(eve, "nobody@localhost", `x${"a".repeat(200_000)}`);
  await server.expectLog(/A pattern was cut off.*\^x\.\*a/);
});

Deno.test("slow matches take turns with the checks of other messages", async () => {
  const options = { anti_spam_block_strings: [], anti_spam_block_patterns: ["a*a*a*b"] };
  const context = { options: () => options, log: { warn() {} } };
  const isSpam = (body) => {
    const stanza = xml("message", {}, xml("body", {}, body));
    return hasSpamContent(context, { stanza, from: "eve@localhost", to: "ann@localhost" });
  };
  assert.equal(await Promise.race([isSpam("a".repeat(5000)), isSpam("Hi")]), false);
  assert.equal(await isSpam(`${"a".repeat(80)} b`), true);
});

Deno.test("a request or a pre-approval makes a contact; a plain roster item does not", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  const setItem = (attrs = "") =>
    ann.iq(
      `<iq type="set"><query xmlns="jabber:iq:roster"><item jid="${bob.bare}" ${attrs}/></query></iq>`,
    );
  for (const type of ["subscribe", "subscribed"]) {
    await setItem();
    await bounces(bob, ann.bare, SPAM);
    ann.send(`<presence to="${bob.bare}" type="${type}"/>`);
    await ann.roundTrip();
    await passes(bob, ann, SPAM);
    await setItem(`subscription="remove"`);
  }
});

Deno.test("a listed JID cannot write, subscribe or join until every service lets go", async () => {
  await using ann = await online("ann");
  await using eve = await online("eve");
  const digest = digestOf(eve.bare);
  await order("heard");
  await notify(ONE, JIDS, "item", digest);
  await notify(TWO, JIDS, "item", digest.toUpperCase());
  await server.settle();
  assert.deepEqual(await order("heard"), [], "no notification is bounced");

  await bounces(eve, ann.bare);
  eve.send(`<presence to="${ann.bare}" type="subscribe"/>`);
  await eve.expect(`<presence type="error" from="${ann.bare}">${REFUSAL}</presence>`);
  const seat = `${uniqueName("room")}@conference.localhost/eve`;
  const join = `<presence to="${seat}"><x xmlns="http://jabber.org/protocol/muc"/></presence>`;
  eve.send(join);
  await eve.expect(`<presence type="error" from="${seat}">${REFUSAL}</presence>`);
  await ann.expectNone(`<presence type="subscribe"/>`);

  await notify(ONE, JIDS, "retract", digest);
  await bounces(eve, ann.bare);
  await notify(TWO, JIDS, "purge");
  await passes(eve, ann);
  eve.send(join);
  await eve.expect(`<presence type="(absent)" from="${seat}"/>`);
});

Deno.test("a listed owner or admin still joins their room; a listed member does not", async () => {
  await using ann = await server.user("ann");
  await using eve = await server.user("eve");
  const room = `${uniqueName("room")}@conference.localhost`;
  const MUC = "http://jabber.org/protocol/muc";
  async function joins(user: Client) {
    const seat = `${room}/${user.username}`;
    await user.drain();
    user.send(`<presence to="${seat}"><x xmlns="${MUC}"/></presence>`);
    return (await user.expect(`<presence from="${seat}"/>`)).attrs.type !== "error";
  }
  const ask = (topic, content) =>
    ann.iq(`<iq type="set" to="${room}"><query xmlns="${MUC}#${topic}">${content}</query></iq>`);
  await joins(ann);
  await ask("owner", `<x xmlns="jabber:x:data" type="submit"/>`);
  for (const { bare } of [ann, eve]) await notify(ONE, JIDS, "item", digestOf(bare));
  assert.equal(await joins(ann), true);
  for (const affiliation of ["member", "admin"]) {
    await ask("admin", `<item jid="${eve.bare}" affiliation="${affiliation}"/>`);
    assert.equal(await joins(eve), affiliation === "admin");
  }
  await notify(ONE, JIDS, "purge");
});

Deno.test("networks and plain addresses are listed only by the service itself", async () => {
  await using ann = await online("ann");
  await using eve = await online("eve", { localAddress: "127.0.9.9" });
  await notify(`${ONE}/other`, IPS, "item", "127.0.9.9");
  await notify("lists.localhost", IPS, "item", "127.0.9.9");
  await notify(ONE, IPS, "item", "no address");
  await passes(eve, ann);
  for (const id of ["127.0.9.9", "127.0.8.0/22"]) {
    await notify(ONE, IPS, "item", id);
    assert.match(JSON.stringify(await bounces(eve, ann.bare)), /contact its operator/);
    await notify(ONE, IPS, "retract", id);
    await passes(eve, ann);
  }
});

Deno.test("a new service is asked until it answers, and each reason has its action", async () => {
  await using ann = await online("ann");
  await using eve = await online("eve");
  await notify(ONE, IPS, "item", "192.0.2.1");
  await server.reload({
    anti_spam_services: [ONE, LATE],
    anti_spam_actions: { "known-spam-jid": "drop" },
  });
  await server.expectLog(/Cannot follow a list.*late@.*sha256/);
  await order("hold", { [`${LATE} ${JIDS}`]: ["a", "b", "c", "d", digestOf(eve.bare)] });
  const sizes = async () =>
    (await runJson("spam", "status")).lists.map(({ entries }) => entries).join();
  await until(async () => await sizes() === "0,1,0,0,0,5", "all pages to be fetched");

  say(eve, ann.bare, "Hello");
  await ann.expectNone("<message/>");
  await eve.expectNone("<message/>");
  await bounces(ann, eve.bare, SPAM);
  await server.reload({});
  await passes(eve, ann);
});
