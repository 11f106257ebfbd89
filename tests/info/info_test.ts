import assert from "node:assert/strict";
import { child, childText, type Element, elements } from "../../xmpp/element.ts";
import { assertMatches, sharedServer } from "../support/mod.ts";

const INFO = "http://jabber.org/protocol/disco#info";
const ITEMS = "http://jabber.org/protocol/disco#items";

const startedAt = Date.now();
const server = sharedServer({
  config: {
    hosts: ["localhost", "quiet.test"],
    name: "Plum Tree",
    disco_items: [["proxy.example.net", "File proxy"], "news.example.net"],
    contact_info: { abuse: ["mailto:abuse@localhost", "xmpp:abuse@localhost"] },
    host: { "quiet.test": { hide_os_type: true, contact_info: {}, disco_items: [] } },
  },
});

const get = (to: string, ns: string, name = "query") =>
  `<iq type="get" to="${to}"><${name} xmlns="${ns}"/></iq>`;
const payload = (iq: Element) => elements(iq)[0];
const listed = (iq: Element) => elements(payload(iq)).map((item) => item.attrs.jid).sort();

Deno.test("a host tells its name, features and contacts", async () => {
  await using ann = await server.user("ann");
  assertMatches(
    await ann.iq(get("localhost", INFO)),
    `<iq from="localhost"><query xmlns="${INFO}">
      <identity category="server" type="im" name="Plum Tree"/>
      <feature var="${INFO}"/><feature var="urn:xmpp:ping"/><feature var="msgoffline"/>
      <x xmlns="jabber:x:data" type="result">
        <field var="FORM_TYPE" type="hidden"><value>http://jabber.org/network/serverinfo</value></field>
        <field var="abuse-addresses">
          <value>mailto:abuse@localhost</value><value>xmpp:abuse@localhost</value></field>
      </x></query></iq>`,
  );
  const quiet = await ann.iq(get("quiet.test", INFO));
  assert.equal(child(payload(quiet), "x", "jabber:x:data"), undefined);
});

Deno.test("a host lists its own services and the configured items", async () => {
  await using ann = await server.user("ann");
  assertMatches(
    await ann.iq(get("localhost", ITEMS)),
    `<iq><query xmlns="${ITEMS}"><item jid="conference.localhost"/>
      <item jid="proxy.example.net" name="File proxy"/><item jid="news.example.net"/></query></iq>`,
  );
  const others = listed(await ann.iq(get("quiet.test", ITEMS)));
  assert.ok(others.includes("conference.quiet.test"));
  assert.deepEqual(others.filter((jid) => !jid?.endsWith(".quiet.test")), []);
});

Deno.test("unknown nodes are not found", async () => {
  await using ann = await server.user("ann");
  for (const to of ["localhost", ann.bare]) {
    for (const ns of [INFO, ITEMS]) {
      const iq = `<iq type="get" to="${to}"><query xmlns="${ns}" node="nothing"/></iq>`;
      await ann.iqError(iq, "item-not-found");
    }
  }
});

Deno.test("an account shows itself to its owner and its subscribers", async () => {
  await using ann = await server.user("ann");
  await using _unavailable = await ann.anotherDevice();
  await using bob = await server.user("bob");
  await ann.goOnline();
  bob.send(`<presence to="${ann.bare}" type="subscribe"/>`);
  await ann.expect(`<presence type="subscribe"/>`);
  await bob.iqError(get(ann.bare, INFO), "service-unavailable");
  ann.send(`<presence to="${bob.bare}" type="subscribed"/>`);
  await ann.roundTrip();

  for (const asker of [ann, bob]) {
    assertMatches(
      await asker.iq(get(ann.bare, INFO)),
      `<iq><query xmlns="${INFO}"><identity category="account" type="registered"/></query></iq>`,
    );
    assert.deepEqual(listed(await asker.iq(get(ann.bare, ITEMS))), [ann.jid]);
  }
  await ann.iqError(get(bob.bare, INFO), "service-unavailable");
});

Deno.test("a stranger cannot tell an account from a missing one", async () => {
  await using ann = await server.user("ann");
  await using eve = await server.user("eve");
  await ann.goOnline();
  for (const ns of [INFO, ITEMS]) {
    const real = await eve.stream.request(get(ann.bare, ns));
    const missing = await eve.stream.request(get("nobody@localhost", ns));
    assert.deepEqual(real.children, missing.children);
  }
  assert.deepEqual(listed(await eve.iq(get(ann.bare, ITEMS))), []);
});

Deno.test("a host answers ping, version, time and uptime; an account does not", async () => {
  await using ann = await server.user("ann");
  assert.deepEqual((await ann.iq(get("localhost", "urn:xmpp:ping", "ping"))).children, []);
  assert.deepEqual(
    (await ann.iq(`<iq type="get"><ping xmlns="urn:xmpp:ping"/></iq>`)).children,
    [],
  );
  assertMatches(
    await ann.iq(get("localhost", "jabber:iq:version")),
    `<iq><query xmlns="jabber:iq:version"><name>Tercet</name><version>*</version><os>*</os></query></iq>`,
  );
  const hidden = await ann.iq(get("quiet.test", "jabber:iq:version"));
  assert.equal(child(payload(hidden), "os"), undefined);

  const time = payload(await ann.iq(get("localhost", "urn:xmpp:time", "time")));
  assert.ok(Math.abs(Date.parse(childText(time, "utc")!) - Date.now()) < 60_000);
  assert.equal(
    Date.parse(`${new Date().toISOString().slice(0, 10)}T12:00${childText(time, "tzo")}`) %
      86_400_000,
    (12 * 60 + new Date().getTimezoneOffset()) * 60_000 % 86_400_000,
  );

  const seconds = Number(payload(await ann.iq(get("localhost", "jabber:iq:last"))).attrs.seconds);
  assert.ok(seconds >= 0 && seconds <= (Date.now() - startedAt) / 1000, `${seconds}`);
  await ann.iqError(get("nobody@localhost", "jabber:iq:version"), "service-unavailable");
});

Deno.test("bad contacts and items are refused with the key's name", async () => {
  await assert.rejects(server.reload({ contact_info: { admin: ["ann@localhost"] } }), /a URI/);
  await assert.rejects(server.reload({ disco_items: [["a@b@c", "Name"]] }), /disco_items/);
});
