import assert from "node:assert/strict";
import { builtInFeatures } from "../../actors/features.ts";
import { checkConfig } from "../../cli/config/check.ts";
import { elements } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { subscribe } from "../contacts/dialogue.ts";
import { assertMatches, type Client } from "../support/mod.ts";
import {
  ANY_EVENT,
  event,
  fetchAll,
  follow,
  idsOf,
  iq,
  NS,
  owner,
  publish,
  published,
} from "./dialogue.ts";
import { server } from "./server.ts";

const NATIVE = "urn:xmpp:bookmarks:1";
const LEGACY = "storage:bookmarks";

const list = (content = "") => `<storage xmlns="${LEGACY}">${content}</storage>`;
const query = (type: string, content: string, to = "") =>
  iq(type, to, `<query xmlns="jabber:iq:private">${content}</query>`);

async function stored(client: Client, wanted = list()): Promise<string> {
  const answer = elements(await client.iq(query("get", wanted)))[0];
  return elements(answer).map((element) => serialize(element, "")).join("");
}

Deno.test("the three forms of bookmarks are one list, which only its owner sees", async () => {
  await using ann = await server.user("ann");
  await using old = await ann.anotherDevice("old");
  await using bob = await server.user("bob");
  await subscribe(bob, ann);
  await ann.iqError(fetchAll("", LEGACY), "item-not-found");
  await Promise.all([follow(ann, NATIVE), follow(old, LEGACY), follow(bob, NATIVE, LEGACY)]);

  const pin = `<pin xmlns="urn:test"/>`;
  const hall = `<conference xmlns="${NATIVE}" name="Hall" autojoin="true"><nick>A</nick>` +
    `<password>pw</password><extensions>${pin}</extensions></conference>`;
  await ann.iq(publish("", NATIVE, "hall@rooms.test", hall));
  await ann.expect(published(ann.bare, NATIVE, "hall@rooms.test", hall));
  const oldHall = (extra = "") =>
    `<conference jid="hall@rooms.test" name="Hall" autojoin="1"><nick>A</nick><password>pw</password>${extra}</conference>`;
  await old.expect(published(ann.bare, LEGACY, "current", list(oldHall())));
  assert.equal(await stored(old), list(oldHall(pin)));

  const link = `<url name="Home" url="https://example.org/"/>`;
  await old.iq(query("set", list(oldHall() + `<conference jid="Den@rooms.test"/>` + link)));
  await ann.expect(
    published(ann.bare, NATIVE, "den@rooms.test", `<conference xmlns="${NATIVE}"/>`),
  );
  await ann.expectNone(ANY_EVENT);
  const den = `<conference jid="den@rooms.test" autojoin="0"/>`;
  assert.equal(await stored(old), list(oldHall(pin) + den + link));

  await old.iq(publish("", LEGACY, "current", list(den)));
  await ann.expect(event(ann.bare, `<items><retract id="hall@rooms.test"/></items>`));
  assert.deepEqual(await idsOf(ann, "", NATIVE), ["den@rooms.test"]);

  await bob.expectNone(ANY_EVENT);
  await bob.iqError(fetchAll(ann.bare, NATIVE), "not-allowed");
  await bob.iqError(fetchAll(ann.bare, LEGACY), "item-not-found");
  await bob.iqError(publish(ann.bare, LEGACY, "current", list()), "item-not-found");
  await bob.iqError(query("get", list(), ann.bare), "forbidden");
});

Deno.test("default bookmarks are the same in each form, and an emptied list stays empty", async () => {
  await using ann = await server.user("ann", { host: "club.test" });
  await using bob = await server.user("bob", { host: "club.test" });
  await using cleo = await server.user("cleo", { host: "club.test" });
  const credentials = "<nick>me</nick><password>pw</password>";
  const defaults = list(
    `<conference jid="lobby@rooms.test" name="lobby" autojoin="1"/>` +
      `<conference jid="staff@rooms.test" name="Staff" autojoin="0">${credentials}</conference>`,
  );
  assert.equal(await stored(ann), defaults);
  assertMatches(
    await bob.iq(fetchAll("", NATIVE)),
    `<iq><pubsub xmlns="${NS}"><items>
      <item id="lobby@rooms.test"><conference xmlns="${NATIVE}" autojoin="true"/></item>
      <item id="staff@rooms.test">
        <conference xmlns="${NATIVE}" name="Staff" autojoin="false">${credentials}</conference>
      </item>
    </items></pubsub></iq>`,
  );
  await follow(cleo, LEGACY);
  await cleo.expect(published(cleo.bare, LEGACY, "current", defaults));

  await ann.iq(query("set", list()));
  await bob.iq(owner("set", "", `<delete node="${NATIVE}"/>`));
  for (const client of [ann, bob]) {
    assert.equal(await stored(client), `<storage xmlns="${LEGACY}"/>`);
  }
});

Deno.test("a default bookmark that is no room is a mistake in the config", () => {
  for (const entry of ["not a room@", "rooms.test", { jid: "a@b@c" }]) {
    const settings = { default_bookmarks: ["lobby@rooms.test", entry] };
    const { problems } = checkConfig(settings, builtInFeatures, "/");
    assert.match(problems[0]?.message ?? "none", /default_bookmarks.*item 2.* must name a room/);
  }
});

Deno.test("a list of bookmarks over the quota is refused whole", async () => {
  await using ann = await server.user("ann", { host: "small.test" });
  const rooms = (names: string) =>
    list([...names].map((name) => `<conference jid="${name}@r.test" autojoin="0"/>`).join(""));
  await ann.iq(query("set", rooms("abc")));
  await ann.iqError(query("set", rooms("defg")), "conflict");
  assert.equal(await stored(ann), rooms("abc"));
});

Deno.test("private XML is kept by name and namespace, within its quota", async () => {
  await using ann = await server.user("ann", { host: "small.test" });
  const empty = `<prefs xmlns="urn:test"/>`;
  const prefs = `<prefs xmlns="urn:test" a="1"><b>${"x".repeat(1000)}</b></prefs>`;
  const other = prefs.replace("urn:test", "urn:other");
  assert.equal(await stored(ann, empty), empty);
  await ann.iq(query("set", prefs));
  await ann.iq(query("set", prefs));
  await ann.iqError(query("set", other), "policy-violation");
  assert.equal(await stored(ann, empty), prefs);
  await ann.iq(query("set", empty));
  await ann.iq(query("set", other));
  for (const content of ["", "<prefs/>", empty + other]) {
    await ann.iqError(query("get", content), "not-acceptable");
  }
});
