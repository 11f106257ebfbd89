/** Steps that the tests of rosters and presence share. */

import { defineFeature } from "../../actors/contract/mod.ts";
import {
  directedPresenceChanged,
  directedPresenceOf,
  sendPresence,
} from "../../actors/presence/messages.ts";
import { cancelSubscription, rosterChanged } from "../../actors/roster/messages.ts";
import { type Element, elements, text } from "../../xmpp/element.ts";
import { type Client, escapeXml, type TestServer } from "../support/mod.ts";

/** Stands in for another server, and for a feature that uses the calls and topics. */
export const farSide = defineFeature({
  name: "far_side",
  summary: "Lets NAME@localhost act as NAME@far.localhost",
  module: import.meta.resolve("./far-side.ts"),
  service: { subdomain: "far" },
  hooks: {
    presence: { stage: "handle", kinds: ["presence"], to: ["service"] },
    order: { stage: "handle", kinds: ["iq"], types: ["set"], to: ["service"] },
    censor: {
      stage: "inbound",
      kinds: ["presence"],
      watched: "recipient",
      onFailure: "refuse",
    },
  },
  calls: [cancelSubscription, sendPresence, directedPresenceOf],
  listens: { rosterChanged, directedPresenceChanged },
});

export async function order(client: Client, name: string, content = ""): Promise<Element> {
  return await client.iq(
    `<iq type="set" to="far.localhost"><${name} xmlns="urn:test">${content}</${name}></iq>`,
  );
}

/** Has the far side make a call, or (`events`) list what it heard of an account. */
export async function ask(client: Client, name: string, request: object) {
  const result = await order(client, name, escapeXml(JSON.stringify(request)));
  return JSON.parse(text(elements(result)[0]));
}

/** A contact that is on no host of the server. */
export async function farContact(server: TestServer) {
  const client = await server.user("far");
  await client.goOnline();
  const wrap = (stanza: string) =>
    `<message><seen xmlns="urn:test">${inClientNs(stanza)}</seen></message>`;
  return {
    client,
    bare: `${client.username}@far.localhost`,
    send: (stanza: string) => order(client, "send", inClientNs(stanza)),
    expect: (stanza: string) => client.expect(wrap(stanza)),
    next: (stanza: string) => client.next(wrap(stanza)),
    expectNone: (stanza = "<presence/>") => client.expectNone(wrap(stanza)),
    drain: () => client.drain(),
    [Symbol.asyncDispose]: () => client.close(),
  };
}

function inClientNs(stanza: string): string {
  return stanza.replace("<presence", `<presence xmlns="jabber:client"`);
}

export function rosterSet(items: string): string {
  return `<iq type="set"><query xmlns="jabber:iq:roster">${items}</query></iq>`;
}

/** The pattern of a roster push. */
export function push(item: string): string {
  return `<iq type="set"><query xmlns="jabber:iq:roster" ver="*">${item}</query></iq>`;
}

export async function rosterOf(client: Client): Promise<Element> {
  return elements(await client.iq(`<iq type="get"><query xmlns="jabber:iq:roster"/></iq>`))[0];
}

/** The attributes of each item in the roster. */
export async function itemsOf(client: Client) {
  return elements(await rosterOf(client)).map(({ attrs }) => ({ ...attrs }));
}

/** A fresh user who has fetched the roster and is available. */
export async function online(server: TestServer, name: string): Promise<Client> {
  const client = await server.user(name);
  await rosterOf(client);
  await client.goOnline();
  return client;
}

/** Lets `viewer` see `owner`, and reads all that this causes. */
export async function subscribe(viewer: Client, owner: Client): Promise<void> {
  viewer.send(`<presence type="subscribe" to="${owner.bare}"/>`);
  await viewer.roundTrip();
  owner.send(`<presence type="subscribed" to="${viewer.bare}"/>`);
  await owner.drain();
  await viewer.drain();
}

export async function befriend(one: Client, other: Client): Promise<void> {
  await subscribe(one, other);
  await subscribe(other, one);
}
