/** What two users do with each other, whichever servers they are on. */

import { createHash } from "node:crypto";
import { child } from "../../../xmpp/element.ts";
import { type Client, uniqueName, until } from "../../support/mod.ts";

const MUC = "http://jabber.org/protocol/muc";
const PUBSUB = "http://jabber.org/protocol/pubsub";
const DISCO_INFO = "http://jabber.org/protocol/disco#info";
const CAPS = "http://jabber.org/protocol/caps";

export function chat(to: string, body: string): string {
  return `<message to="${to}" type="chat"><body>${body}</body></message>`;
}

export async function talk(first: Client, second: Client): Promise<void> {
  for (const [sender, recipient] of [[first, second], [second, first]]) {
    const lines = ["One", "Zwei ✓", uniqueName("three")];
    for (const line of lines) sender.send(chat(recipient.jid, line));
    for (const line of lines) {
      const said = await recipient.expect(`<message from="${sender.jid}" type="chat"/>`);
      if (child(said, "body")?.children[0] !== line) throw new Error(`"${line}" is out of order`);
    }
  }
}

export async function subscribe(watcher: Client, owner: Client): Promise<void> {
  watcher.send(`<presence to="${owner.bare}" type="subscribe"/>`);
  await owner.expect(`<presence from="${watcher.bare}" type="subscribe"/>`);
  owner.send(`<presence to="${watcher.bare}" type="subscribed"/>`);
  await watcher.expect(`<presence from="${owner.jid}" type="(absent)"/>`);
  owner.send("<presence><show>away</show></presence>");
  await watcher.expect(`<presence from="${owner.jid}"><show>away</show></presence>`);
}

/** The guest joins a new room on the owner's server; both speak, and the guest leaves. */
export async function meet(owner: Client, guest: Client): Promise<void> {
  const room = `${uniqueName("room")}@conference.${owner.host}`;
  const say = (body) => `<message to="${room}" type="groupchat"><body>${body}</body></message>`;
  owner.send(`<presence to="${room}/owner"><x xmlns="${MUC}"/></presence>`);
  await owner.expect(`<presence from="${room}/owner"/>`);
  await owner.iq(`<iq type="set" to="${room}"><query xmlns="${MUC}#owner">
    <x xmlns="jabber:x:data" type="submit"/></query></iq>`);
  owner.send(say("Earlier"));
  await owner.expect(`<message from="${room}/owner"><body>Earlier</body></message>`);

  guest.send(`<presence to="${room}/guest"><x xmlns="${MUC}"/></presence>`);
  await guest.expect(`<presence from="${room}/owner"/>`);
  await guest.expect(
    `<presence from="${room}/guest"><x xmlns="${MUC}#user"><status code="110"/></x></presence>`,
  );
  await guest.expect(`<message from="${room}/owner"><body>Earlier</body></message>`);
  guest.send(say("Hello"));
  for (const each of [owner, guest]) {
    await each.expect(`<message from="${room}/guest"><body>Hello</body></message>`);
  }
  guest.send(`<presence to="${room}/guest" type="unavailable"/>`);
  await owner.expect(`<presence from="${room}/guest" type="unavailable"/>`);
}

/**
 * The watcher, who is subscribed, shows interest through caps and gets what is published. ejabberd
 * sends no `lastItem` to a client whose caps it has only just learnt.
 */
export async function follow(
  watcher: Client,
  owner: Client,
  { lastItem = true } = {},
): Promise<void> {
  const node = `urn:test:${uniqueName("mood")}`;
  const publish = (mood) =>
    owner.iq(`<iq type="set"><pubsub xmlns="${PUBSUB}"><publish node="${node}">
      <item id="now"><mood xmlns="${node}">${mood}</mood></item></publish></pubsub></iq>`);
  const event = (mood) =>
    `<message from="${owner.bare}"><event xmlns="${PUBSUB}#event"><items node="${node}">
      <item><mood xmlns="${node}">${mood}</mood></item></items></event></message>`;
  await publish("calm");

  const features = [CAPS, DISCO_INFO, `${node}+notify`];
  const ver = createHash("sha1").update(`client/pc//<${features.join("<")}<`).digest("base64");
  const isAsked = (stanza) => stanza.attrs.type === "get" && !!child(stanza, "query", DISCO_INFO);
  const answering = setInterval(() => {
    for (const { attrs: { id, from } } of watcher.stream.inbox.takeAll(isAsked)) {
      watcher.send(`<iq type="result" id="${id}" ${from ? `to="${from}"` : ""}>
        <query xmlns="${DISCO_INFO}" node="urn:test#${ver}"><identity category="client" type="pc"/>
        ${features.map((feature) => `<feature var="${feature}"/>`).join("")}</query></iq>`);
    }
  }, 10);
  try {
    watcher.send(
      `<presence><c xmlns="${CAPS}" hash="sha-1" node="urn:test" ver="${ver}"/></presence>`,
    );
    if (lastItem) await watcher.expect(event("calm"));
    else {await until(() =>
        publish("calm").then(() => watcher.stream.inbox.takeAll(event("calm")).length)
      );}
    await publish("glad");
    await watcher.expect(event("glad"));
  } finally {
    clearInterval(answering);
  }
}
