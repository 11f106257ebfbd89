import assert from "node:assert/strict";
import { elements } from "../../xmpp/element.ts";
import { assertMatches, sharedServer, until } from "../support/mod.ts";
import {
  ask,
  befriend,
  farContact,
  farSide,
  itemsOf,
  online,
  push,
  rosterOf,
  rosterSet,
  subscribe,
} from "./dialogue.ts";

const server = sharedServer({
  features: [farSide],
  config: {
    roster_max_items: 4,
    roster_max_groups: 2,
    roster_max_pending: 2,
    roster_max_request_size: 400,
  },
});

Deno.test("a change is pushed to the sessions that fetched the roster, across a restart", async () => {
  await using ann = await online(server, "ann");
  await using phone = await ann.anotherDevice();
  await server.restartActor("roster");
  await phone.iq(
    rosterSet(
      `<item jid="Bob@Example.org" name="Bob" subscription="both" ask="subscribe"><group>Work</group></item>`,
    ),
  );
  const item =
    `<item jid="bob@example.org" name="Bob" subscription="none" ask="(absent)"><group>Work</group></item>`;
  await ann.next(push(item));
  await phone.expectNone();
  assertMatches(await rosterOf(phone), `<query xmlns="jabber:iq:roster">${item}</query>`);

  await ann.iq(rosterSet(`<item jid="bob@example.org" subscription="remove"/>`));
  await phone.next(push(`<item jid="bob@example.org" subscription="remove"/>`));
  assert.deepEqual(await itemsOf(ann), []);
});

Deno.test("a client with the current version gets no roster", async () => {
  await using ann = await server.user("ann");
  const since = async (ver?: string) =>
    elements(await ann.iq(`<iq type="get"><query xmlns="jabber:iq:roster" ver="${ver}"/></iq>`))[0];
  const first = (await since("")).attrs.ver;
  assert.equal(await since(first), undefined);
  await ann.iq(rosterSet(`<item jid="bob@example.org"/>`));
  const pushed = elements(await ann.next(push("<item/>")))[0].attrs.ver;
  assert.equal(await since(pushed), undefined);
  assert.equal(elements(await since(first)).length, 1);
});

Deno.test("a bad roster set is refused and changes nothing", async () => {
  await using ann = await server.user("ann");
  const inGroups = (...names: string[]) =>
    `<item jid="a@b">${names.map((name) => `<group>${name}</group>`).join("")}</item>`;
  const cases = [
    ["", "bad-request"],
    [`<item jid="a@b"/><item jid="c@d"/>`, "bad-request"],
    [`<item/>`, "bad-request"],
    [`<item jid="a@@b"/>`, "jid-malformed"],
    [`<item jid="${ann.bare}"/>`, "not-allowed"],
    [`<item jid="a@b" subscription="remove"/>`, "item-not-found"],
    [`<item jid="a@b" name="${"x".repeat(257)}"/>`, "not-acceptable"],
    [inGroups("A", "A"), "bad-request"],
    [inGroups(""), "not-acceptable"],
    [inGroups("A", "B", "C"), "not-acceptable"],
    [inGroups("x".repeat(257)), "not-acceptable"],
  ];
  for (const [items, condition] of cases) await ann.iqError(rosterSet(items), condition);
  assert.deepEqual(await itemsOf(ann), []);
});

Deno.test("a full roster takes no new contact by any way, but can be edited", async () => {
  await using ann = await server.user("ann");
  for (const name of "abcd") await ann.iq(rosterSet(`<item jid="${name}@example.org"/>`));
  await ann.iqError(rosterSet(`<item jid="e@example.org"/>`), "policy-violation");
  for (const type of ["subscribe", "subscribed"]) {
    ann.send(`<presence type="${type}" to="e@localhost"/>`);
    await ann.next(
      `<presence type="error"><error><policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></presence>`,
    );
  }
  await ann.iq(rosterSet(`<item jid="a@example.org" name="A"/>`));
  assert.equal((await itemsOf(ann)).length, 4);
});

Deno.test("a request and its approval, in the RFC's order", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  ann.send(`<presence type="subscribe" to="${bob.jid}"/>`);
  await ann.next(push(`<item jid="${bob.bare}" subscription="none" ask="subscribe"/>`));
  await bob.next(`<presence type="subscribe" from="${ann.bare}" to="${bob.bare}"/>`);
  assert.deepEqual(await itemsOf(bob), []);

  bob.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await bob.next(push(`<item jid="${ann.bare}" subscription="from"/>`));
  await ann.next(`<presence type="subscribed" from="${bob.bare}"/>`);
  await ann.next(push(`<item jid="${bob.bare}" subscription="to" ask="(absent)"/>`));
  await ann.next(`<presence from="${bob.jid}" type="(absent)"/>`);
  await bob.expectNone();

  const between = { owner: bob.bare, contact: ann.bare };
  assert.deepEqual(await ask(bob, "events", { owner: bob.bare }), [
    { ...between, pending: true },
    { ...between, after: { subscription: "from", groups: [] }, pending: false },
  ]);

  bob.send(`<presence type="unsubscribed" to="${ann.bare}"/>`);
  await ann.expect(`<presence type="unavailable" from="${bob.jid}"/>`);
  await ann.next(`<presence type="unsubscribed" from="${bob.bare}"/>`);
  await ann.next(push(`<item jid="${bob.bare}" subscription="none"/>`));
});

Deno.test("a pre-approved request is granted without asking", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  bob.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await bob.next(push(`<item jid="${ann.bare}" subscription="none" approved="true"/>`));
  await ann.expectNone();
  ann.send(`<presence type="subscribe" to="${bob.bare}"/>`);
  await ann.expect(`<presence type="subscribed" from="${bob.bare}"/>`);
  await ann.expect(`<presence from="${bob.jid}"/>`);
  await bob.next(push(`<item jid="${ann.bare}" subscription="from" approved="(absent)"/>`));
  await bob.expectNone();
});

Deno.test("a request comes whole at each login until it is answered", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const content = `<status>Hi &amp; all</status><preauth xmlns="urn:xmpp:pars:0" token="t"/>`;
  ann.send(`<presence type="subscribe" to="${bob.bare}">${content}</presence>`);
  await bob.expectNone();
  await bob.goOnline();
  await bob.next(`<presence type="subscribe" from="${ann.bare}">${content}</presence>`);
  await using phone = await bob.anotherDevice();
  await phone.goOnline();
  await phone.expect(`<presence type="subscribe" from="${ann.bare}">${content}</presence>`);

  bob.send(`<presence type="unsubscribed" to="${ann.bare}"/>`);
  await bob.expectNone(`<presence type="subscribe"/>`);
  await using laptop = await bob.anotherDevice();
  await laptop.goOnline();
  await laptop.expectNone(`<presence type="subscribe"/>`);
  assert.deepEqual(await itemsOf(ann), [{ jid: bob.bare, subscription: "none" }]);
});

Deno.test("a flood of requests displaces its own, and large ones lose their content", async () => {
  await using ann = await server.user("ann");
  await using far = await farContact(server);
  await using first = await server.user("first");
  await using second = await server.user("second");
  await far.send(
    `<presence type="subscribe" to="${ann.bare}"><status>${"x".repeat(400)}</status></presence>`,
  );
  for (const asker of [first, second]) {
    asker.send(`<presence type="subscribe" to="${ann.bare}"/>`);
    await asker.expectNone();
  }
  await ann.goOnline();
  const requests = await ann.drain();
  assert.deepEqual(requests.map(({ attrs }) => attrs.from), [far.bare, second.bare]);
  assert.deepEqual(requests[0].children, []);
});

Deno.test("a stranger cannot tell an account from a missing one", async () => {
  await using ann = await online(server, "ann");
  await using eve = await online(server, "eve");
  const answers = [];
  for (const to of [ann.bare, "nobody@localhost"]) {
    for (const type of ["subscribe", "probe", "subscribed", "unsubscribe", "unsubscribed"]) {
      eve.send(`<presence type="${type}" to="${to}"/>`);
      await server.settle();
    }
    await eve.iqError(
      `<iq type="get" to="${to}"><query xmlns="jabber:iq:roster"/></iq>`,
      "forbidden",
    );
    const heard = JSON.stringify(await eve.drain());
    answers.push(heard.replaceAll(to, "").replace(/"(id|ver)":"[^"]*"/g, ""));
  }
  assert.equal(answers[0], answers[1]);
});

Deno.test("a contact elsewhere meets the same rules", async () => {
  await using ann = await online(server, "ann");
  await using far = await farContact(server);
  await far.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await ann.expectNone();

  ann.send(`<presence type="subscribe" to="${far.bare}/home"/>`);
  await far.next(`<presence type="subscribe" from="${ann.bare}" to="${far.bare}"/>`);
  ann.send(`<presence type="unavailable"/><presence/>`);
  await far.next(`<presence type="subscribe" from="${ann.bare}"/>`);
  await far.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await far.send(`<presence type="subscribe" to="${ann.bare}"/>`);
  ann.send(`<presence type="subscribed" to="${far.bare}"/>`);
  await far.next(`<presence type="subscribed" from="${ann.bare}"/>`);
  await far.next(`<presence from="${ann.jid}" type="(absent)"/>`);
  assert.deepEqual(await itemsOf(ann), [{ jid: far.bare, subscription: "both" }]);

  await ann.drain();
  await far.send(`<presence type="subscribe" to="${ann.bare}"/>`);
  await far.next(`<presence type="subscribed" from="${ann.bare}"/>`);
  await ann.expectNone();
  await far.send(`<presence type="unsubscribe" to="${ann.bare}"/>`);
  await ann.next(`<presence type="unsubscribe" from="${far.bare}"/>`);
  await ann.next(push(`<item subscription="to"/>`));
  await far.expect(`<presence type="unavailable" from="${ann.jid}"/>`);
});

Deno.test("a change waits for listeners, and is completed if the actor dies meanwhile", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  ann.send(`<presence type="subscribe" to="${bob.bare}"/>`);
  await bob.next(`<presence type="subscribe"/>`);
  await ask(ann, "stall", { owner: bob.bare });
  bob.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await until(async () => (await ask(ann, "events", { owner: bob.bare })).length === 2);
  await server.restartActor("roster");
  await ann.expectNoneYet(`<presence type="subscribed"/>`);
  await ask(ann, "resume", {});
  await bob.next(push(`<item jid="${ann.bare}" subscription="from"/>`));
  await ann.expect(`<presence type="subscribed" from="${bob.bare}"/>`);
  assert.deepEqual(await itemsOf(ann), [{ jid: bob.bare, subscription: "to" }]);
});

Deno.test("removing a contact cancels both subscriptions", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await befriend(ann, bob);
  await ann.iq(rosterSet(`<item jid="${bob.bare}" subscription="remove"/>`));
  await bob.expect(`<presence type="unsubscribe" from="${ann.bare}"/>`);
  await bob.expect(`<presence type="unsubscribed" from="${ann.bare}"/>`);
  await bob.expect(`<presence type="unavailable" from="${ann.jid}"/>`);
  await ann.expect(`<presence type="unavailable" from="${bob.jid}"/>`);
  assert.deepEqual(await itemsOf(bob), [{ jid: ann.bare, subscription: "none" }]);
});

Deno.test("another feature can cancel a subscription", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await subscribe(bob, ann);
  assert.equal(await ask(ann, "cancel", { owner: ann.bare, contact: bob.bare }), true);
  await ann.next(push(`<item jid="${bob.bare}" subscription="none"/>`));
  await bob.expect(`<presence type="unsubscribed" from="${ann.bare}"/>`);
  assert.equal(await ask(ann, "cancel", { owner: ann.bare, contact: bob.bare }), false);
});

Deno.test("the next owner of a name inherits nothing, even from those who drop its stanzas", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await using deaf = await online(server, "deaf");
  await using eager = await online(server, "eager");
  await befriend(ann, bob);
  await befriend(ann, deaf);
  await ask(deaf, "censor", { owner: deaf.bare });
  eager.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await eager.expect(push(`<item approved="true"/>`));

  assert.equal((await server.run("user", "delete", ann.bare)).code, 0);
  await bob.expect(`<presence type="unavailable" from="${ann.jid}"/>`);
  await bob.expect(`<presence type="unsubscribed" from="${ann.bare}"/>`);
  for (const contact of [bob, deaf, eager]) {
    assert.deepEqual(await itemsOf(contact), [{ jid: ann.bare, subscription: "none" }]);
  }
  await server.addAccount(ann.bare, "another password");
  await using heir = await server.login(ann.bare, "another password");
  await heir.goOnline();
  assert.deepEqual(await itemsOf(heir), []);
  await heir.expectNone();
});

Deno.test("rosters outlast the server, and so do cancellations made while it is stopped", async () => {
  const ann = await online(server, "ann");
  const bob = await online(server, "bob");
  const far = await server.user("far");
  const farBare = `${far.username}@far.localhost`;
  await befriend(ann, bob);
  ann.send(`<presence type="subscribe" to="${farBare}"/>`);
  await bob.iq(rosterSet(`<item jid="${ann.bare}" name="Ann"/>`));
  await server.settle();

  await server.stop();
  assert.equal((await server.cli("user", "delete", ann.bare)).code, 0);
  await server.start();
  await using farAgain = await server.login(far.bare, far.password);
  await using bobAgain = await server.login(bob.bare, bob.password);
  assert.deepEqual(await itemsOf(bobAgain), [{ jid: ann.bare, name: "Ann", subscription: "none" }]);
  const received = () => ask(farAgain, "events", { owner: farBare });
  await until(async () => (await received()).length > 0);
  assert.deepEqual(await received(), [{ type: "unsubscribe", from: ann.bare }]);
});
