/** What spam-blocking.pfw and spam-strip-xhtml.pfw must do, ours and the originals alike. */

import assert from "node:assert/strict";

export const INVITATION = `<x xmlns="http://jabber.org/protocol/muc#user"><invite/></x>`;
const HTML = `<html xmlns="http://jabber.org/protocol/xhtml-im"/>`;
const REFUSED = `<message type="error"><error>
  <policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></message>`;

export async function checkStockRules(server) {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await ann.goOnline();
  await bob.goOnline();
  const hasHtml = ({ children }) => children.some(({ name }) => name === "html");

  ann.send(`<message to="${bob.bare}" type="chat"><body>Hi</body>${HTML}</message>`);
  assert.equal(hasHtml(await bob.expect("<message/>")), false);
  for (const payload of ["<body>Buy</body>", INVITATION]) {
    ann.send(`<message to="${bob.bare}">${payload}</message>`);
    await ann.expect(REFUSED);
    await server.expectLog(/Rejecting suspected spam: <message .*to="bob/);
  }
  ann.send(`<presence to="${bob.bare}"/>`);
  await bob.expectNone(`<presence from="${ann.jid}"/>`);
  ann.send(`<message to="${bob.jid}"><body>Direct</body></message>`);
  await bob.expect("<message><body>Direct</body></message>");

  const room = `${ann.username}@conference.localhost`;
  ann.send(`<presence to="${room}/ann"><x xmlns="http://jabber.org/protocol/muc"/></presence>`);
  await ann.iq(`<iq type="set" to="${room}"><query xmlns="http://jabber.org/protocol/muc#owner">
    <x xmlns="jabber:x:data" type="submit"/></query></iq>`);
  ann.send(`<message to="${room}" type="groupchat"><body>All</body></message>`);
  await ann.expect(`<message type="groupchat"><body>All</body></message>`);
  ann.send(`<message to="${room}">${INVITATION.replace("/>", ` to="${bob.bare}"/>`)}</message>`);
  await bob.expect(`<message from="${room}">${INVITATION}</message>`);

  bob.send(`<presence to="${ann.bare}" type="subscribe"/>`);
  await ann.expect(`<presence type="subscribe"/>`);
  ann.send(`<presence to="${bob.bare}" type="subscribed"/>`);
  await bob.expect(`<presence from="${ann.jid}"/>`);
  ann.send(`<message to="${bob.bare}"><body>Friend</body>${HTML}</message>`);
  assert.equal(hasHtml(await bob.expect("<message><body>Friend</body></message>")), true);
}
