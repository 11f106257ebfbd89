import assert from "node:assert/strict";
import { CAPS_NS, capsHash } from "../../actors/lib/caps.ts";
import { child, elements } from "../../xmpp/element.ts";
import { befriend } from "../contacts/dialogue.ts";
import { parseXml } from "../support/mod.ts";
import { ANY_EVENT, capsFor, INFO, iq, publish, published, showCaps } from "./dialogue.ts";
import { server } from "./server.ts";

const FEATURES = ["muc", "caps", "disco#items", "disco#info"]
  .map((name) => `<feature var="http://jabber.org/protocol/${name}"/>`).join("");
const hashOf = (content: string, algorithm = "sha-1") =>
  capsHash(parseXml(`<query xmlns="${INFO}">${content}</query>`), algorithm);

Deno.test("a login and presence without capabilities start neither worker", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await ann.goOnline();
  await befriend(ann, bob);
  const actors = (await server.actors()).filter(({ name }) => ["pep", "pubsub"].includes(name));
  assert.deepEqual(actors.map(({ state }) => state), ["idle", "idle"]);
});

Deno.test("the hash agrees with the examples of XEP-0115, and refuses ill-formed answers", () => {
  const exodus = `<identity category="client" type="pc" name="Exodus 0.9.1"/>`;
  assert.equal(hashOf(exodus + FEATURES), "QgayPKawpkPSDYmwT/WM94uAlu0=");
  const field = (name: string, ...values: string[]) =>
    `<field var="${name}">${values.map((value) => `<value>${value}</value>`).join("")}</field>`;
  const form = `<x xmlns="jabber:x:data" type="result"><field var="FORM_TYPE" type="hidden">` +
    `<value>urn:xmpp:dataforms:softwareinfo</value></field>` + field("software_version", "0.11") +
    field("ip_version", "ipv6", "ipv4") + field("os", "Mac") + field("os_version", "10.5.1") +
    field("software", "Psi") + "</x>";
  const psi = `<identity xml:lang="en" category="client" name="Psi 0.11" type="pc"/>` +
    `<identity xml:lang="el" category="client" name="Ψ 0.11" type="pc"/>`;
  assert.equal(hashOf(psi + FEATURES + form), "q07IKJEyjvHSyhy//CH0CxmKi8w=");

  for (const twice of [exodus, FEATURES, form]) assert.equal(hashOf(twice + twice), undefined);
  assert.equal(hashOf(exodus, "md5"), undefined);
  assert.notEqual(
    hashOf(`<feature var="a&lt;b"/>`),
    hashOf(`<feature var="a"/><feature var="b"/>`),
  );
});

Deno.test("a host's hash is in the stream features, and stands for its disco answer", async () => {
  const { username, password } = await server.account("ann");
  await using stream = await server.connect();
  await stream.secure();
  const { node, ver } = child(await stream.authenticate(username, password), "c", CAPS_NS)!.attrs;
  await stream.bind("desk");
  for (const attribute of ["", `node="${node}#${ver}"`]) {
    const result = await stream.iq(iq("get", "localhost", `<query xmlns="${INFO}" ${attribute}/>`));
    assert.equal(capsHash(elements(result)[0], "sha-1"), ver);
  }
  const stale = iq("get", "localhost", `<query xmlns="${INFO}" node="${node}#old"/>`);
  await stream.iqError(stale, "item-not-found");
});

Deno.test("only a verified hash is trusted for other clients", async () => {
  await using ann = await server.user("ann");
  await using second = await ann.anotherDevice("second");
  await using third = await ann.anotherDevice("third");
  await ann.iq(publish("", "mood", "1"));
  const caps = capsFor("mood");

  await showCaps(ann, { ...caps, answer: capsFor("tune").answer });
  await ann.expectNone(ANY_EVENT);
  await showCaps(second, caps);
  await second.expect(published(ann.bare, "mood", "1"));

  third.send(`<presence>${caps.element}</presence>`);
  await third.expect(published(ann.bare, "mood", "1"));
  await third.expectNone(caps.query);
});
