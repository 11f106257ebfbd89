import assert from "node:assert/strict";
import { elements } from "../../xmpp/element.ts";
import { assertMatches, sharedServer, until } from "../support/mod.ts";
import { ask, befriend, farContact, farSide, online, subscribe } from "./dialogue.ts";

const server = sharedServer({ features: [farSide], config: { presence_max_directed: 2 } });

const refusal = (condition: string) =>
  `<presence type="error"><error><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></presence>`;
const lastActivity = (to: string) =>
  `<iq type="get" to="${to}"><query xmlns="jabber:iq:last"/></iq>`;

Deno.test("presence goes to subscribers and to one's own sessions, once each", async () => {
  await using ann = await online(server, "ann");
  await using fan = await online(server, "fan");
  await using idol = await online(server, "idol");
  await subscribe(fan, ann);
  await subscribe(ann, idol);
  await using phone = await ann.anotherDevice();

  phone.send(`<presence><show>away</show></presence>`);
  for (const client of [ann, fan, phone]) {
    await client.next(`<presence from="${phone.jid}"><show>away</show></presence>`);
  }
  await phone.expect(`<presence from="${ann.jid}"/>`);
  await phone.expect(`<presence from="${idol.jid}"/>`);

  phone.send(`<presence><show>dnd</show></presence>`);
  phone.send(`<presence type="unavailable"><status>Bye</status></presence>`);
  for (const client of [ann, fan, phone]) {
    await client.next(`<presence from="${phone.jid}"><show>dnd</show></presence>`);
    await client.next(
      `<presence from="${phone.jid}" type="unavailable"><status>Bye</status></presence>`,
    );
  }
  await phone.close();
  for (const client of [ann, fan, idol]) await client.expectNone();
});

Deno.test("a bad priority is refused, and a good one steers messages", async () => {
  await using ann = await server.user("ann");
  for (const priority of ["128", "-129", "1.5", "high", "", "1</priority><priority>2"]) {
    ann.send(`<presence><priority>${priority}</priority></presence>`);
    await ann.next(refusal("bad-request"));
  }
  await ann.goOnline(-128);
  await using phone = await ann.anotherDevice();
  await phone.goOnline(127);
  await using bob = await server.user("bob");
  bob.send(`<message to="${ann.bare}" type="chat"><body>Hi</body></message>`);
  await phone.expect("<message/>");
  await ann.expectNone("<message/>");
});

Deno.test("probes go to other servers, and only subscribers' are answered", async () => {
  await using ann = await online(server, "ann");
  await using far = await farContact(server);
  const probe = `<presence type="probe" to="${ann.bare}"/>`;
  await far.send(probe);
  await far.next(`<presence type="unsubscribed" from="${ann.bare}"/>`);

  ann.send(
    `<presence type="subscribed" to="${far.bare}"/><presence type="subscribe" to="${far.bare}"/>`,
  );
  await far.next(`<presence type="subscribe"/>`);
  await far.send(`<presence type="subscribed" to="${ann.bare}"/>`);
  await far.send(`<presence type="subscribe" to="${ann.bare}"/>`);
  await far.drain();
  await far.send(probe);
  await far.next(`<presence from="${ann.jid}" type="(absent)"/>`);

  ann.send(`<presence type="unavailable"/>`);
  await far.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  await far.send(probe);
  await far.next(
    `<presence from="${ann.bare}" type="unavailable"><delay xmlns="urn:xmpp:delay" stamp="*"/></presence>`,
  );
  ann.send(`<presence/>`);
  await far.expect(`<presence from="${ann.bare}" type="probe"/>`);
  await far.expect(`<presence from="${ann.jid}" type="(absent)"/>`);
});

Deno.test("a roster that wrongly claims a subscription gets no presence", async () => {
  await using ann = await online(server, "ann");
  await using eve = await online(server, "eve");
  await subscribe(eve, ann);
  await ask(eve, "censor", { owner: eve.bare });
  ann.send(`<presence type="unsubscribed" to="${eve.bare}"/>`);
  await server.settle();
  await server.restartActor("far_side");
  await using phone = await eve.anotherDevice();
  await phone.goOnline();
  await phone.expectNone(`<presence from="${ann.jid}"/>`);
});

Deno.test("directed presence is taken back however a session leaves", async () => {
  await using room = await farContact(server);
  for (const way of ["cut", "close", "broadcast", "replace"]) {
    await using ann = await server.user("ann");
    ann.send(`<presence to="${room.bare}/Ann"/>`);
    await room.next(`<presence from="${ann.jid}" type="(absent)"/>`);
    if (way === "cut") await ann.cut();
    if (way === "close") await ann.close();
    if (way === "broadcast") {
      ann.send(`<presence type="unavailable"/><presence to="${room.bare}/Ann"/>`);
    }
    await using heir = way === "replace" ? await ann.anotherDevice(ann.resource) : undefined;
    heir?.send(`<presence to="${room.bare}/Ann"/>`);
    await room.next(`<presence from="${ann.jid}" to="${room.bare}/Ann" type="unavailable"/>`);
    if (way === "cut" || way === "close") continue;

    await room.next(`<presence from="${ann.jid}" type="(absent)"/>`);
    await room.expectNone();
    await (heir ?? ann).close();
    await room.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  }
});

Deno.test("a client that sends presence and leaves at once is not left behind", async () => {
  await using room = await farContact(server);
  for (const leave of ["close", "cut"] as const) {
    const ann = await server.user("ann");
    await ann.goOnline();
    ann.send(`<presence to="${room.bare}/Ann"/>`);
    await room.next(`<presence from="${ann.jid}" type="(absent)"/>`);
    ann.send(`<presence to="${room.bare}/Ann"><show>away</show></presence>`.repeat(20));
    await ann[leave]();
    const gone = `<presence from="${ann.jid}" type="unavailable"/>`;
    await until(async () =>
      (await ask(room.client, "events", { owner: room.bare })).some(
        (event: { type?: string; from: string }) => event.from === ann.jid && event.type,
      )
    );
    const [seen] = elements((await room.drain()).at(-1));
    assertMatches(elements(seen)[0], gone);
  }
});

Deno.test("directed presence is bounded, and other features can follow it", async () => {
  await using ann = await server.user("ann");
  for (const name of "abac") ann.send(`<presence to="${name}@localhost"/>`);
  await ann.next(refusal("resource-constraint"));
  ann.send(`<presence to="a@localhost" type="unavailable"/><presence to="c@localhost"/>`);
  await ann.expectNone();
  const to = (name: string) => ({ from: ann.jid, to: `${name}@localhost` });
  assert.deepEqual(await ask(ann, "directed", { owner: ann.bare }), [to("b"), to("c")]);
  assert.deepEqual(await ask(ann, "events", { owner: ann.bare }), [
    { ...to("a"), outstanding: true },
    { ...to("b"), outstanding: true },
    { ...to("a"), outstanding: false },
    { ...to("c"), outstanding: true },
  ]);
});

Deno.test("directed presence reveals nothing further to a probe", async () => {
  await using ann = await server.user("ann");
  await using far = await farContact(server);
  ann.send(`<presence><status>Private</status></presence><presence to="${far.bare}"/>`);
  await far.next(`<presence from="${ann.jid}"/>`);
  await far.send(`<presence type="probe" to="${ann.jid}"/>`);
  const answer = await far.next(`<presence from="${ann.jid}" type="(absent)"/>`);
  assert.doesNotMatch(JSON.stringify(answer), /Private/);
});

Deno.test("a session that ends during a restart is still reported, once", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await using room = await farContact(server);
  await befriend(ann, bob);
  ann.send(`<presence to="${room.bare}/Ann"/><presence to="${bob.jid}"/>`);
  await room.next(`<presence from="${ann.jid}"/>`);
  await bob.next(`<presence from="${ann.jid}"/>`);
  await Promise.all([server.restartActor("presence"), ann.cut()]);
  await room.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  await bob.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  await bob.expectNone();
  await room.expectNone();
});

Deno.test("another feature can hide an account from one contact, and show it again", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await using eve = await online(server, "eve");
  await subscribe(bob, ann);
  for (const { bare: contact } of [bob, eve]) {
    await ask(ann, "show", { owner: ann.bare, contact, presence: "unavailable" });
    await ask(ann, "show", { owner: ann.bare, contact, presence: "current" });
  }
  await bob.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  await bob.next(`<presence from="${ann.jid}" type="(absent)"/>`);
  await eve.expectNone();
});

Deno.test("last activity is for subscribers only", async () => {
  await using ann = await online(server, "ann");
  await using bob = await online(server, "bob");
  await using eve = await server.user("eve");
  await subscribe(bob, ann);
  for (const to of [ann.bare, ann.jid, `${ann.bare}/absent`, "nobody@localhost"]) {
    await eve.iqError(lastActivity(to), "forbidden");
  }
  assertMatches(
    await bob.iq(lastActivity(ann.bare)),
    `<iq><query xmlns="jabber:iq:last" seconds="0"/></iq>`,
  );
  bob.send(lastActivity(ann.jid).replace("<iq", `<iq id="idle"`));
  await ann.next(`<iq id="idle" from="${bob.jid}"/>`);

  ann.send(`<presence type="unavailable"><status>Gone home</status></presence>`);
  await bob.expect(`<presence type="unavailable"/>`);
  await ann.close();
  assertMatches(
    await bob.iq(lastActivity(ann.bare)),
    `<iq><query xmlns="jabber:iq:last" seconds="*">Gone home</query></iq>`,
  );
});
