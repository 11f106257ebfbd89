import assert from "node:assert/strict";
import { elements } from "../../xmpp/element.ts";
import { rosterSet, subscribe } from "../contacts/dialogue.ts";
import { assertMatches } from "../support/mod.ts";
import {
  ANY_EVENT,
  capsFor,
  fetchAll,
  follow,
  form,
  idsOf,
  INFO,
  iq,
  ITEMS,
  note,
  NS,
  owner,
  publish,
  published,
  retract,
  showCaps,
  subscribeTo,
} from "./dialogue.ts";
import { server } from "./server.ts";

Deno.test("events reach the interested clients of the owner and its subscribers, once", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using tablet = await bob.anotherDevice("tablet");
  await using eve = await server.user("eve");
  await ann.iq(publish("", "mood", "old"));
  await Promise.all([
    follow(ann, "mood"),
    follow(bob, "mood"),
    follow(tablet),
    follow(eve, "mood"),
  ]);
  await ann.expect(published(ann.bare, "mood", "old"));

  bob.send(`<presence type="subscribe" to="${ann.bare}"/>`);
  await bob.roundTrip();
  ann.send(`<presence type="subscribed" to="${bob.bare}"/>`);
  await bob.expect(published(ann.bare, "mood", "old"));
  await bob.iq(subscribeTo(ann.bare, "mood", bob.bare));
  for (const client of [bob, tablet]) await client.expect(published(ann.bare, "mood", "old"));

  await ann.iq(publish("", "mood", "new"));
  for (const client of [ann, bob]) await client.expect(published(ann.bare, "mood", "new"));
  for (const client of [ann, bob, tablet, eve]) await client.expectNone(ANY_EVENT);
  await eve.iqError(fetchAll(ann.bare, "mood"), "not-authorized");
  await bob.iqError(publish(ann.bare, "mood", "forged"), "forbidden");
  await bob.iqError(publish(ann.bare, "other", "forged"), "forbidden");

  ann.send(`<presence type="unsubscribed" to="${bob.bare}"/>`);
  await ann.iq(publish("", "mood", "secret"));
  await bob.expectNone(ANY_EVENT);
});

Deno.test("the last item comes with initial presence only, also across a restart", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await subscribe(bob, ann);
  await ann.iq(publish("", "mood", "1"));
  await ann.iq(publish("", "diary", "1", note("1"), { access_model: "whitelist" }));
  await ann.iq(publish("", "quiet", "1", note("1"), { send_last_published_item: "never" }));
  const caps = capsFor("mood", "diary", "quiet");
  await showCaps(bob, caps);
  await bob.expect(published(ann.bare, "mood", "1"));

  await server.restartActor("pep");
  bob.send(`<presence><show>away</show>${caps.element}</presence>`);
  await bob.expectNone(ANY_EVENT);
  await ann.iq(publish("", "mood", "2"));
  await bob.expect(published(ann.bare, "mood", "2"));

  bob.send(`<presence type="unavailable"/>`);
  await bob.drain();
  await ann.iq(publish("", "mood", "3"));
  await bob.expectNone(ANY_EVENT);
  bob.send(`<presence>${caps.element}</presence>`);
  await bob.expect(published(ann.bare, "mood", "3"));
  await bob.expectNone(ANY_EVENT);
});

Deno.test("strangers get OMEMO keys, with or without publish options", async () => {
  await using ann = await server.user("ann");
  await using eve = await server.user("eve");
  const devices = "eu.siacs.conversations.axolotl.devicelist";
  const bundles = "urn:xmpp:omemo:2:bundles";
  await eve.iqError(fetchAll(ann.bare, devices), "item-not-found");
  await eve.iqError(fetchAll("nobody@localhost", devices), "item-not-found");
  await ann.iq(publish("", devices, "current"));
  await ann.iq(publish("", bundles, "1", note("1"), { access_model: "open", max_items: "max" }));
  await ann.iq(publish("", bundles, "2"));
  await ann.iq(publish("", "mood", "1"));
  assert.deepEqual(await idsOf(eve, ann.bare, devices), ["current"]);
  assert.deepEqual(await idsOf(eve, ann.bare, bundles), ["1", "2"]);
  const listed = elements(await eve.iq(iq("get", ann.bare, `<query xmlns="${ITEMS}"/>`)))[0];
  assert.deepEqual(elements(listed).map(({ attrs }) => attrs.node), [devices, bundles]);
});

Deno.test("publish options that the node does not meet store nothing", async () => {
  await using ann = await server.user("ann");
  await ann.iq(publish("", "notes", "1"));
  const unmet: Record<string, string>[] = [{ access_model: "whitelist" }, { made_up: "1" }];
  for (const options of unmet) {
    assertMatches(
      await ann.iqError(publish("", "notes", "2", note("2"), options), "conflict"),
      `<iq><error><precondition-not-met xmlns="${NS}#errors"/></error></iq>`,
    );
  }
  assert.deepEqual(await idsOf(ann, "", "notes"), ["1"]);
});

Deno.test("a node can be for a roster group, or for those whom its owner approves", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const forFamily = { access_model: "roster", roster_groups_allowed: "Family" };
  await ann.iq(publish("", "photos", "1", note("1"), forFamily));
  await ann.iq(rosterSet(`<item jid="${bob.bare}"><group>Work</group></item>`));
  await bob.iqError(fetchAll(ann.bare, "photos"), "not-authorized");
  await ann.iq(rosterSet(`<item jid="${bob.bare}"><group>Family</group></item>`));
  assert.deepEqual(await idsOf(bob, ann.bare, "photos"), ["1"]);

  await ann.goOnline();
  await ann.iq(publish("", "blog", "1", note("1"), { access_model: "authorize" }));
  await bob.iq(subscribeTo(ann.bare, "blog", bob.jid));
  await ann.expect(`<message><x xmlns="jabber:x:data" type="form"/></message>`);
  const answer = { node: "blog", subscriber_jid: bob.jid, allow: "true" };
  ann.send(`<message to="${ann.bare}">${form("subscribe_authorization", answer)}</message>`);
  await bob.expect(published(ann.bare, "blog", "1"));
});

Deno.test("a quota refuses what is new, keeps what is stored, and can be freed", async () => {
  await using ann = await server.user("ann", { host: "small.test" });
  for (const id of "abc") await ann.iq(publish("", "list", id, note(id), { max_items: "max" }));
  await ann.iqError(publish("", "list", "d"), "conflict");
  await ann.iq(publish("", "list", "a"));
  assert.deepEqual(await idsOf(ann, "", "list"), [..."bca"]);

  const large = note("x".repeat(4000));
  await ann.iq(publish("", "one", "1", large));
  await ann.iq(publish("", "one", "2", large));
  await ann.iqError(publish("", "two", "1", large), "policy-violation");
  await ann.iqError(fetchAll("", "two"), "item-not-found");
  await ann.iq(retract("", "one", "2"));
  await ann.iq(publish("", "two", "1", large));

  await ann.iqError(publish("", "three", "1"), "policy-violation");
  await ann.iq(owner("set", "", `<delete node="one"/>`));
  await ann.iq(publish("", "three", "1"));
});

Deno.test("a blocked contact gets neither events nor items", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await subscribe(bob, ann);
  await follow(bob, "mood");
  await ann.iq(publish("", "mood", "1"));
  await bob.expect(published(ann.bare, "mood", "1"));
  await ann.iq(iq("set", "", `<block xmlns="urn:xmpp:blocking"><item jid="${bob.bare}"/></block>`));
  await ann.iq(publish("", "mood", "2"));
  await bob.expectNone(ANY_EVENT);
  await bob.iqError(fetchAll(ann.bare, "mood"), "service-unavailable");
});

Deno.test("an account and its nodes describe themselves, also when the node is empty text", async () => {
  await using ann = await server.user("ann");
  await using eve = await server.user("eve");
  await ann.iq(publish("", "mood", "1"));
  for (const [node, type] of [["", "pep"], ["mood", "leaf"]]) {
    const query = iq("get", ann.bare, `<query xmlns="${INFO}" node="${node}"/>`);
    const identity = `<identity category="pubsub" type="${type}"/>`;
    assertMatches(await ann.iq(query), `<iq><query xmlns="${INFO}">${identity}</query></iq>`);
    await eve.iqError(query, node ? "item-not-found" : "service-unavailable");
  }
});
