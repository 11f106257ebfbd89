import assert from "node:assert/strict";
import { childText, elements, text } from "../../xmpp/element.ts";
import { assertMatches, type Client, uniqueName } from "../support/mod.ts";
import {
  affiliate,
  ANY_EVENT,
  configure,
  event,
  fetchAll,
  form,
  idsIn,
  idsOf,
  INFO,
  iq,
  ITEMS,
  note,
  NS,
  owner,
  publish,
  published,
  pubsub,
  retract,
  subscribeTo,
} from "./dialogue.ts";
import { server } from "./server.ts";

const SERVICE = "pubsub.localhost";
const RSM = "http://jabber.org/protocol/rsm";

async function create(client: Client, settings = {}, service = SERVICE): Promise<string> {
  const node = uniqueName("node");
  const config = `<configure>${form("node_config", settings)}</configure>`;
  await client.iq(pubsub("set", service, `<create node="${node}"/>${config}`));
  return node;
}

Deno.test("only admins create nodes, and subscribers hear all that happens to one", async () => {
  await using admin = await server.admin();
  await using ann = await server.user("ann");
  await ann.iqError(pubsub("set", SERVICE, `<create node="mine"/>`), "forbidden");
  await admin.iqError(publish(SERVICE, "missing", "1"), "item-not-found");
  const node = await create(admin, { send_last_published_item: "on_sub", title: "News" });
  await admin.iqError(pubsub("set", SERVICE, `<create node="${node}"/>`), "conflict");
  await admin.iq(publish(SERVICE, node, "1"));

  await ann.iqError(subscribeTo(SERVICE, node, admin.bare), "bad-request");
  await ann.iq(subscribeTo(SERVICE, node, ann.jid));
  await ann.next(published(SERVICE, node, "1"));
  assertMatches(
    await ann.iq(pubsub("get", SERVICE, "<subscriptions/>")),
    `<iq><pubsub xmlns="${NS}"><subscriptions><subscription node="${node}" jid="${ann.jid}" subscription="subscribed"/></subscriptions></pubsub></iq>`,
  );
  assertMatches(
    await ann.iq(iq("get", SERVICE, `<query xmlns="${ITEMS}"/>`)),
    `<iq><query xmlns="${ITEMS}"><item node="${node}" name="News"/></query></iq>`,
  );
  for (
    const request of [
      publish(SERVICE, node, "x"),
      retract(SERVICE, node, "1"),
      configure(SERVICE, node, { title: "Mine" }),
      affiliate(SERVICE, node, ann.bare, "owner"),
      owner("get", SERVICE, `<subscriptions node="${node}"/>`),
      owner("set", SERVICE, `<purge node="${node}"/>`),
      owner("set", SERVICE, `<delete node="${node}"/>`),
    ]
  ) await ann.iqError(request, "forbidden");

  await admin.iq(publish(SERVICE, node, "2"));
  await ann.next(published(SERVICE, node, "2"));
  await admin.iq(retract(SERVICE, node, "1"));
  await ann.next(event(SERVICE, `<items node="${node}"><retract id="1"/></items>`));
  assert.deepEqual(await idsOf(ann, SERVICE, node), ["2"]);
  await admin.iq(owner("set", SERVICE, `<purge node="${node}"/>`));
  await ann.next(event(SERVICE, `<purge node="${node}"/>`));
  assert.deepEqual(await idsOf(ann, SERVICE, node), []);
  await admin.iq(owner("set", SERVICE, `<delete node="${node}"/>`));
  await ann.next(event(SERVICE, `<delete node="${node}"/>`));

  await admin.iq(pubsub("set", SERVICE, `<create node="${node}"/>`));
  await admin.iq(publish(SERVICE, node, "3"));
  await ann.expectNone(ANY_EVENT);
  await ann.iqError(
    pubsub("set", SERVICE, `<unsubscribe node="${node}" jid="${ann.jid}"/>`),
    "unexpected-request",
  );
});

Deno.test("a node keeps its newest items in order, and pages through them", async () => {
  await using admin = await server.admin();
  const node = await create(admin, { max_items: 4 });
  for (const id of "abcdeb") await admin.iq(publish(SERVICE, node, id));
  const ids = async (content: string) => idsIn(await admin.iq(pubsub("get", SERVICE, content)));
  const page = (set: string) => ids(`<items node="${node}"/><set xmlns="${RSM}">${set}</set>`);
  assert.deepEqual(await idsOf(admin, SERVICE, node), [..."cdeb"]);
  assert.deepEqual(await ids(`<items node="${node}" max_items="2"/>`), [..."eb"]);
  assert.deepEqual(await ids(`<items node="${node}"><item id="d"/><item id="a"/></items>`), ["d"]);
  assert.deepEqual(await page("<max>2</max><after>c</after>"), [..."de"]);
  assert.deepEqual(await page("<max>3</max><before/>"), [..."deb"]);
  assert.deepEqual(await page("<max>1</max><before>e</before>"), ["d"]);
  await admin.iq(configure(SERVICE, node, { max_items: 1 }));
  assert.deepEqual(await idsOf(admin, SERVICE, node), ["b"]);
});

Deno.test("large items come back whole, in as many results as they need", async () => {
  await using admin = await server.admin();
  const node = await create(admin);
  const large = "é".repeat(100 * 1024);
  for (const id of "abc") await admin.iq(publish(SERVICE, node, id, note(large)));
  await admin.iqError(publish(SERVICE, node, "d", note("x".repeat(500_000))), "not-acceptable");
  const result = await admin.iq(fetchAll(SERVICE, node));
  const [items, set] = elements(elements(result)[0]);
  assert.deepEqual(idsIn(result), ["a", "b"]);
  assert.ok(text(elements(elements(items)[0])[0]) === large);
  assert.deepEqual([childText(set, "last"), childText(set, "count")], ["b", "3"]);
});

Deno.test("affiliations decide who reads, publishes and replaces", async () => {
  await using admin = await server.admin();
  await using ann = await server.user("ann");
  const node = await create(admin, { access_model: "whitelist" });
  await admin.iq(publish(SERVICE, node, "1"));
  await ann.iqError(fetchAll(SERVICE, node), "not-allowed");
  await ann.iqError(
    iq("get", SERVICE, `<query xmlns="${INFO}" node="${node}"/>`),
    "item-not-found",
  );

  await admin.iq(affiliate(SERVICE, node, ann.bare, "member"));
  await ann.iq(subscribeTo(SERVICE, node, ann.jid));
  await ann.iqError(publish(SERVICE, node, "2"), "forbidden");
  await admin.iq(affiliate(SERVICE, node, ann.bare, "publish-only"));
  await ann.iq(publish(SERVICE, node, "2"));
  await ann.iqError(publish(SERVICE, node, "1"), "forbidden");
  await ann.iqError(retract(SERVICE, node, "1"), "forbidden");
  await ann.iqError(fetchAll(SERVICE, node), "forbidden");
  await ann.iq(retract(SERVICE, node, "2"));

  await admin.iq(configure(SERVICE, node, { access_model: "open", publish_model: "open" }));
  await admin.iq(affiliate(SERVICE, node, ann.bare, "outcast"));
  await ann.iqError(publish(SERVICE, node, "3"), "forbidden");
  await ann.iqError(subscribeTo(SERVICE, node, ann.jid), "forbidden");
  await ann.expectNone(ANY_EVENT);
  await admin.iqError(affiliate(SERVICE, node, admin.bare, "none"), "not-acceptable");
});

Deno.test("an owner approves a subscription with the form", async () => {
  await using admin = await server.admin();
  await using ann = await server.user("ann");
  await admin.goOnline();
  const node = await create(admin, { access_model: "authorize" });
  await ann.iq(subscribeTo(SERVICE, node, ann.jid));
  await admin.expect(`<message from="${SERVICE}"><x xmlns="jabber:x:data" type="form"/></message>`);
  const approval = form("subscribe_authorization", { node, subscriber_jid: ann.jid, allow: 1 });
  ann.send(`<message to="${SERVICE}">${approval}</message>`);
  await ann.expect(`<message type="error"/>`);
  await ann.iqError(fetchAll(SERVICE, node), "not-authorized");

  admin.send(`<message to="${SERVICE}">${approval}</message>`);
  await ann.expect(event(SERVICE, `<subscription node="${node}" subscription="subscribed"/>`));
  await admin.iq(publish(SERVICE, node, "1"));
  await ann.expect(published(SERVICE, node, "1"));
  const removal = `<subscription jid="${ann.jid}" subscription="none"/>`;
  await admin.iq(owner("set", SERVICE, `<subscriptions node="${node}">${removal}</subscriptions>`));
  await ann.iqError(fetchAll(SERVICE, node), "not-authorized");
});

Deno.test("malformed requests get the errors of XEP-0060", async () => {
  await using admin = await server.admin();
  const node = await create(admin);
  const inPublish = (content: string) =>
    pubsub("set", SERVICE, `<publish node="${node}">${content}</publish>`);
  for (
    const [request, condition] of [
      [pubsub("get", SERVICE, ""), "bad-request"],
      [pubsub("get", SERVICE, "<items/>"), "bad-request"],
      [pubsub("get", SERVICE, `<items node="${node}" max_items="-1"/>`), "bad-request"],
      [pubsub("get", SERVICE, `<options node="${node}"/>`), "feature-not-implemented"],
      [pubsub("set", SERVICE, `<create node="${"n".repeat(1025)}"/>`), "not-acceptable"],
      [inPublish(""), "bad-request"],
      [inPublish("<item/>"), "bad-request"],
      [inPublish(`<item>${note("1")}${note("2")}</item>`), "bad-request"],
      [retract(SERVICE, node, "missing"), "item-not-found"],
      [configure(SERVICE, node, { max_items: 257 }), "not-acceptable"],
      [configure(SERVICE, node, { access_model: "presence" }), "not-acceptable"],
      [configure(SERVICE, node, { persist_items: "maybe" }), "not-acceptable"],
      [affiliate(SERVICE, node, "@", "member"), "not-acceptable"],
      [fetchAll(`nobody@${SERVICE}`, node), "service-unavailable"],
    ]
  ) await admin.iqError(request, condition);
  const longest = "语".repeat(1024);
  await admin.iq(publish(SERVICE, node, longest));
  assert.deepEqual(await idsOf(admin, SERVICE, node), [longest]);
});

Deno.test("each quota of the service refuses more, and loses nothing", async () => {
  const small = "pubsub.small.test";
  await using admin = await server.admin();
  await using ann = await server.user("ann");
  const node = await create(admin, { max_items: "max" }, small);
  const other = await create(admin, {}, small);
  await admin.iqError(pubsub("set", small, "<create/>"), "policy-violation");

  const large = note("x".repeat(4000));
  await admin.iq(publish(small, node, "1", large));
  await admin.iqError(publish(small, other, "1", large), "policy-violation");
  await admin.iq(publish(small, node, "2"));
  await admin.iqError(publish(small, node, "3"), "conflict");
  assert.deepEqual(await idsOf(admin, small, node), ["1", "2"]);

  for (const jid of [ann.bare, ann.jid, ann.jid]) await ann.iq(subscribeTo(small, node, jid));
  await admin.iqError(subscribeTo(small, node, admin.bare), "policy-violation");
  await admin.iq(publish(small, node, "2"));
  await ann.expect(published(small, node, "2"));
  for (const name of [node, other]) await admin.iq(owner("set", small, `<delete node="${name}"/>`));
});

Deno.test("an account's subscriptions and a node's affiliations are bounded", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await ann.iq(publish("", "news", "1", note("1"), { access_model: "open" }));
  const subscribing = (index: number) => subscribeTo(ann.bare, "news", `${bob.bare}/${index}`);
  await Promise.all(Array.from({ length: 16 }, (_, index) => bob.iq(subscribing(index))));
  await bob.iqError(subscribing(16), "policy-violation");

  const members = Array.from(
    { length: 250 },
    (_, index) => `<affiliation jid="m${index}@example.org" affiliation="member"/>`,
  );
  await ann.iq(owner("set", "", `<affiliations node="news">${members.join("")}</affiliations>`));
  await ann.iqError(affiliate("", "news", bob.bare, "outcast"), "policy-violation");
  await ann.iq(affiliate("", "news", "m0@example.org", "outcast"));
  for (const [list, count] of [["affiliations", 251], ["subscriptions", 16]]) {
    const result = await ann.iq(owner("get", "", `<${list} node="news"/>`));
    assert.equal(elements(elements(elements(result)[0])[0]).length, count);
  }
});

Deno.test("whoever takes a removed account's name inherits nothing", async () => {
  const club = "pubsub.club.test";
  await using bob = await server.user("bob");
  const { bare, password } = await server.account("ann", { host: "club.test" });
  await bob.iqError(pubsub("set", club, "<create/>"), "forbidden");
  await bob.iq(publish("", "diary", "1", note("1"), { access_model: "whitelist" }));
  await bob.iq(affiliate("", "diary", bare, "member"));

  const ann = await server.login(bare, password);
  const node = await create(ann, {}, club);
  await ann.iq(subscribeTo(bob.bare, "diary", bare));
  await ann.iq(publish("", "mood", "1"));
  await ann.iq(iq("set", "", `<vCard xmlns="vcard-temp"><FN>Ann</FN></vCard>`));
  await ann.close();
  assert.equal((await server.run("user", "delete", bare)).code, 0);

  await server.addAccount(bare, password);
  await using heir = await server.login(bare, password);
  await heir.iqError(fetchAll(club, node), "item-not-found");
  await heir.iqError(fetchAll("", "mood"), "item-not-found");
  await heir.iqError(fetchAll(bob.bare, "diary"), "not-allowed");
  await bob.iqError(iq("get", bare, `<vCard xmlns="vcard-temp"/>`), "service-unavailable");
  const left = await bob.iq(owner("get", "", `<subscriptions node="diary"/>`));
  assert.deepEqual(elements(elements(left)[0])[0].children, []);
});
