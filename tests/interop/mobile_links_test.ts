/** Push, blocking, carbons and reminders, with the other party on a server or component. */

import { component } from "@xmpp/component";
import assert from "node:assert/strict";
import { FarServer } from "../links/far-server.ts";
import { bounced, chat, GATEWAY, HOME, SECRET, server } from "../links/world.ts";
import { PUBSUB_NS, PUSH_NS } from "../mobile/gateway.ts";
import { setting } from "../mobile/reminding.ts";
import { block, carbon, ENABLE_CARBONS, error, unblock } from "../mobile/stanzas.ts";
import { until } from "../support/mod.ts";

const enabling = (jid: string) =>
  `<iq type="set"><enable xmlns="${PUSH_NS}" jid="${jid}" node="phone"/></iq>`;

Deno.test("push reaches a gateway that is a component", async () => {
  await using ann = await server.user("ann");
  await ann.iq(enabling(GATEWAY));
  assert.equal((await server.run("push", "test", ann.bare)).code, 1);

  const service = `xmpp://127.0.0.1:${server.port("component")}`;
  const gateway = component({ service, domain: GATEWAY, password: SECRET });
  const nodes: string[] = [];
  gateway.iqCallee.set(PUBSUB_NS, "pubsub", ({ element }) => {
    nodes.push(element.getChild("publish").attrs.node);
    return true;
  });
  await gateway.start();
  try {
    assert.equal((await server.run("push", "test", ann.bare)).code, 0);
    assert.deepEqual(nodes, ["phone"]);
  } finally {
    gateway.reconnect.stop();
    await gateway.stop();
  }
});

Deno.test("push reaches a gateway on another server, and its answer comes back", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  await ann.iq(enabling(far.domain));
  const link = await far.link();
  link.send(chat(ann.bare, "Wake up", far.user));
  const { attrs: { id } } = await link.expect(
    `<iq type="set" from="${HOME}" to="${far.domain}"><pubsub xmlns="${PUBSUB_NS}"/></iq>`,
  );
  const reply = `type="error" id="${id}" from="${far.domain}" to="${HOME}"`;
  link.send(`<iq ${reply}>${error("cancel", "item-not-found")}</iq>`);
  await until(async () =>
    /item-not-found \(cancel\)/.test((await server.run("push", "list", ann.bare)).stdout)
  );
});

Deno.test("a contact elsewhere is copied, blocked and unblocked, and gets no reminders", async () => {
  using far = await FarServer.start();
  await using ann = await server.user("ann");
  await using desk = await ann.anotherDevice();
  await ann.goOnline();
  await desk.iq(ENABLE_CARBONS);
  const link = await far.link();
  const presence = (type: string) =>
    link.send(`<presence type="${type}" from="${far.user}" to="${ann.bare}"/>`);

  ann.send(chat(far.user, "Out") + `<presence type="subscribe" to="${far.user}"/>`);
  await link.expect(`<presence type="subscribe"/>`);
  await desk.expect(carbon("sent", "", "<body>Out</body>"));
  presence("subscribed");
  presence("subscribe");
  link.send(chat(ann.jid, "In", far.user));
  await desk.expect(carbon("received", "", "<body>In</body>"));
  ann.send(`<presence type="subscribed" to="${far.user}"/>`);
  await link.expect(`<presence from="${ann.jid}" type="(absent)"/>`);

  await ann.iq(block(far.domain));
  await link.expect(`<presence from="${ann.jid}" type="unavailable"/>`);
  await ann.expect(`<presence from="${far.user}" type="unavailable"/>`);
  await ann.goOnline(1);
  presence("probe");
  link.send(chat(ann.bare, "Blocked", far.user));
  await link.expect(bounced("service-unavailable"));
  link.inbox.assertNone((stanza) => stanza.attrs.from === ann.jid && !stanza.attrs.type);

  await ann.iq(unblock());
  await link.expect(`<presence from="${ann.jid}"><priority>1</priority></presence>`);
  await link.expect(`<presence from="${ann.bare}" type="probe"/>`);

  const phone = `${far.user}/phone`;
  const hidden = `<presence from="${ann.jid}" to="${phone}" type="unavailable"/>`;
  await ann.iq(block(phone));
  await link.expect(hidden);
  await ann.goOnline(2);
  await link.expect(`<presence to="${far.user}"><priority>2</priority></presence>`);
  await link.expect(hidden);

  const reminder = setting(HOME, "2999-01-01T00:00:00Z", "x");
  link.send(reminder.replace("<iq", `<iq id="r" from="${far.user}"`));
  await link.expect(`<iq id="r">${error("auth", "forbidden")}</iq>`);
});
