// Two users of @xmpp/client. It has no option for whom to trust, so this runs as
// a process of its own, with the server's certificate in its environment.
//
//     xmpp-js-dialogue.js meet|return SERVICE SUFFIX

import assert from "node:assert/strict";
import process from "node:process";
import { client, xml } from "@xmpp/client";
import { until } from "../support/wait.ts";
import { hastenWrites } from "./xmpp-js-writes.js";

const [phase, service, suffix] = process.argv.slice(2);
const domain = "localhost";
const password = "correct horse";
const room = `hall-${suffix}@conference.${domain}`;
const MUC = "http://jabber.org/protocol/muc";
const CHAT_TEXT = "Grüße <3 & 🎉";
const ROOM_TEXT = "Hello, room";

async function logIn(name) {
  const username = `${name}-${suffix}`;
  const entity = client({
    service,
    domain,
    resource: "js",
    timeout: 20_000,
    async credentials(authenticate, mechanisms) {
      assert.ok(entity.isSecure());
      if (phase === "meet") {
        const fields = [xml("username", {}, username), xml("password", {}, password)];
        await entity.iqCaller.set(xml("query", "jabber:iq:register", ...fields));
      }
      await authenticate({ username, password }, mechanisms[0]);
    },
  });
  hastenWrites(entity);
  const stanzas = [];
  entity.on("stanza", (stanza) => stanzas.push(stanza));
  entity.iqCallee.set("jabber:iq:roster", "query", () => true);
  await entity.start();
  const user = {
    name,
    entity,
    bare: `${username}@${domain}`,
    send: (...parts) => entity.send(xml(...parts)),
    sees: (test) => until(() => stanzas.find(test), () => `${test} in\n${stanzas.join("\n")}`),
  };
  await rosterOf(user);
  await user.send("presence");
  await user.sees((stanza) => stanza.is("presence") && stanza.attrs.from === `${entity.jid}`);
  return user;
}

async function rosterOf({ entity }) {
  const query = await entity.iqCaller.get(xml("query", "jabber:iq:roster"));
  return query.getChildren("item").map(({ attrs }) => [attrs.jid, attrs.subscription]);
}

async function subscribe(asker, contact) {
  await asker.send("presence", { to: contact.bare, type: "subscribe" });
  await contact.sees(({ attrs }) => attrs.type === "subscribe" && attrs.from === asker.bare);
  await contact.send("presence", { to: asker.bare, type: "subscribed" });
  await seesOnline(asker, contact);
}

function seesOnline(user, { bare }) {
  return user.sees(({ name, attrs }) =>
    name === "presence" && !attrs.type && attrs.from.startsWith(`${bare}/js`)
  );
}

async function join(user) {
  const occupant = `${room}/${user.name}`;
  await user.send("presence", { to: occupant }, xml("x", MUC));
  await user.sees(({ attrs }) => attrs.from === occupant && !attrs.type);
}

async function meet(ann, bob) {
  await subscribe(ann, bob);
  await subscribe(bob, ann);
  await ann.send("message", { to: bob.bare, type: "chat" }, xml("body", {}, CHAT_TEXT));
  await bob.sees((stanza) => stanza.getChildText("body") === CHAT_TEXT);

  await join(ann);
  const field = (name, value) => xml("field", { var: name }, xml("value", {}, value));
  const form = xml(
    "x",
    { xmlns: "jabber:x:data", type: "submit" },
    field("FORM_TYPE", `${MUC}#roomconfig`),
    field("muc#roomconfig_persistentroom", "1"),
  );
  await ann.entity.iqCaller.set(xml("query", `${MUC}#owner`, form), room);
  await join(bob);
  await ann.send("message", { to: room, type: "groupchat" }, xml("body", {}, ROOM_TEXT));
}

async function comeBack(ann, bob) {
  await seesOnline(ann, bob);
  await seesOnline(bob, ann);
  await bob.entity.iqCaller.set(xml("query", "urn:xmpp:mam:2"));
  await bob.sees((stanza) =>
    stanza.getChild("result")?.getChild("forwarded").getChild("message").getChildText("body") ===
      CHAT_TEXT
  );
  await join(bob);
}

const ann = await logIn("ann");
const bob = await logIn("bob");
await (phase === "meet" ? meet : comeBack)(ann, bob);
await bob.sees((stanza) =>
  stanza.attrs.from === `${room}/ann` && stanza.getChildText("body") === ROOM_TEXT
);
assert.deepEqual(await rosterOf(ann), [[bob.bare, "both"]]);
assert.deepEqual(await rosterOf(bob), [[ann.bare, "both"]]);
await Promise.all([ann.entity.stop(), bob.entity.stop()]);
console.log(`${phase}: done`);
process.exit();
