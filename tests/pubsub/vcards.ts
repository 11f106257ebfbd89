import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { child, childText, elements } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { subscribe } from "../contacts/dialogue.ts";
import { assertMatches, type Client, uniqueName } from "../support/mod.ts";
import { fetchAll, follow, idsOf, iq, NS, publish, published } from "./dialogue.ts";
import { server } from "./server.ts";

const DATA = "urn:xmpp:avatar:data";
const METADATA = "urn:xmpp:avatar:metadata";
const VCARD4 = "urn:ietf:params:xml:ns:vcard-4.0";

const vcard = (content = "") => `<vCard xmlns="vcard-temp">${content}</vCard>`;
const update = (hash: string) => `<x xmlns="vcard-temp:x:update"><photo>${hash}</photo></x>`;
const vcardOf = async (client: Client, to = "") =>
  elements(await client.iq(iq("get", to, vcard())))[0];

function image(size: number, fill: string) {
  const bytes = Buffer.alloc(size, fill);
  const base64 = bytes.toString("base64");
  const hash = createHash("sha1").update(bytes).digest("hex");
  const info = `<info id="${hash}" type="image/png" bytes="${size}"/>`;
  return {
    base64,
    hash,
    metadata: `<metadata xmlns="${METADATA}">${info}</metadata>`,
    photo: `<PHOTO><TYPE>image/png</TYPE><BINVAL>${base64}</BINVAL></PHOTO>`,
  };
}

async function publishAvatar(
  client: Client,
  avatar: ReturnType<typeof image>,
  access_model: string,
) {
  const data = `<data xmlns="${DATA}">${avatar.base64}</data>`;
  await client.iq(publish("", DATA, avatar.hash, data, { access_model }));
  await client.iq(publish("", METADATA, avatar.hash, avatar.metadata, { access_model }));
}

async function join(client: Client, room: string, nick: string) {
  client.send(
    `<presence to="${room}/${nick}"><x xmlns="http://jabber.org/protocol/muc"/></presence>`,
  );
  return await client.expect(`<presence from="${room}/${nick}"/>`);
}

Deno.test("a vCard is public, and its 200 KiB photo becomes the avatar", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using eve = await server.user("eve");
  await subscribe(bob, ann);
  await ann.goOnline();
  await follow(bob, METADATA);
  assert.deepEqual((await vcardOf(ann)).children, []);
  for (const to of [ann.bare, "nobody@localhost"]) {
    await eve.iqError(iq("get", to, vcard()), "service-unavailable");
  }
  await eve.iqError(iq("set", ann.bare, vcard("<FN>Eve</FN>")), "forbidden");

  const avatar = image(200 * 1024, "ann");
  const whole = vcard(`${avatar.photo}<FN>Ann</FN><X-PET>Cat</X-PET>`);
  await ann.iq(iq("set", "", whole));
  await ann.iqError(iq("set", "", vcard("<PHOTO><BINVAL>?!</BINVAL></PHOTO>")), "bad-request");
  assert.ok(serialize(await vcardOf(eve, ann.bare), "") === whole);
  assert.deepEqual(await idsOf(eve, ann.bare, DATA), [avatar.hash]);
  await bob.expect(published(ann.bare, METADATA, avatar.hash, avatar.metadata));
  await bob.expect(`<presence from="${ann.jid}">${update(avatar.hash)}</presence>`);

  await bob.drain();
  await ann.iq(iq("set", "", vcard("<FN>Ann</FN>")));
  const presence = await bob.expect(`<presence from="${ann.jid}"/>`);
  assert.equal(childText(child(presence, "x", "vcard-temp:x:update"), "photo"), "");
  assert.equal(child(await vcardOf(eve, ann.bare), "PHOTO"), undefined);
  assert.deepEqual(await idsOf(eve, ann.bare, DATA), []);
});

Deno.test("presence carries the hash, unless the client shows no photo on purpose", async () => {
  await using ann = await server.user("ann");
  const avatar = image(30, "ann");
  await publishAvatar(ann, avatar, "presence");
  const unready = `<x xmlns="vcard-temp:x:update"/>`;
  for (const [sent, hash] of [["", avatar.hash], [unready, avatar.hash], [update(""), ""]]) {
    ann.send(`<presence>${sent}</presence>`);
    const echo = await ann.expect("<presence/>");
    assert.deepEqual(elements(echo).map((x) => childText(x, "photo")), [hash]);
  }
});

Deno.test("occupants get each other's vCards, and only the avatars that are public", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const [open, closed] = [image(30, "ann"), image(30, "bob")];
  await publishAvatar(ann, open, "open");
  await publishAvatar(bob, closed, "presence");
  // As an editor does, it sends the photo back with the new name.
  await bob.iq(iq("set", "", vcard(`${closed.photo}<FN>Bob</FN>`)));

  const room = `${uniqueName("room")}@conference.localhost`;
  assertMatches(await join(ann, room, "a"), `<presence>${update(open.hash)}</presence>`);
  const unlock = `<x xmlns="jabber:x:data" type="submit"/>`;
  await ann.iq(
    iq("set", room, `<query xmlns="http://jabber.org/protocol/muc#owner">${unlock}</query>`),
  );
  assert.equal(child(await join(bob, room, "b"), "x", "vcard-temp:x:update"), undefined);
  assert.equal(serialize(await vcardOf(bob, `${room}/a`), ""), vcard(open.photo));
  assert.equal(serialize(await vcardOf(ann, `${room}/b`), ""), vcard("<FN>Bob</FN>"));
  assert.equal(serialize(await vcardOf(bob), ""), vcard(`${closed.photo}<FN>Bob</FN>`));
});

Deno.test("vCard4 and vcard-temp follow each other, and what is for contacts stays so", async () => {
  await using ann = await server.user("ann");
  await using eve = await server.user("eve");
  const fetchVcard4 = async (content: string) =>
    assertMatches(
      await ann.iq(fetchAll("", "urn:xmpp:vcard4")),
      `<iq><pubsub xmlns="${NS}"><items><item><vcard xmlns="${VCARD4}">${content}</vcard></item></items></pubsub></iq>`,
    );
  const first = vcard("<FN>Ann</FN><TEL><CELL/><NUMBER>+1555</NUMBER></TEL>");
  await ann.iq(iq("set", "", first));
  await fetchVcard4(
    `<fn><text>Ann</text></fn>` +
      `<tel><parameters><type><text>cell</text></type></parameters><uri>tel:+1555</uri></tel>`,
  );

  const pronouns = "<pronouns><text>she</text></pronouns>";
  const modern = `<vcard xmlns="${VCARD4}"><fn><text>Ann Lee</text></fn>${pronouns}</vcard>`;
  await ann.iq(publish("", "urn:xmpp:vcard4", "current", modern));
  assert.equal(serialize(await vcardOf(ann), ""), vcard("<FN>Ann Lee</FN>"));
  await ann.iq(iq("set", "", vcard("<FN>Ann Lee</FN>")));
  assert.equal(serialize(await vcardOf(eve, ann.bare), ""), first);

  await ann.iq(iq("set", "", vcard("<FN>Annie</FN>")));
  await fetchVcard4(`<fn><text>Annie</text></fn>${pronouns}`);
  assert.equal(childText(await vcardOf(eve, ann.bare), "FN"), "Annie");
});
