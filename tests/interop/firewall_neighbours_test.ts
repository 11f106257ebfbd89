/** The firewall with an external component, and with a feature that listens to its events. */

import { createHash } from "node:crypto";
import { listener } from "../firewall/listener/feature.ts";
import { refusal, say, saying } from "../firewall/stanzas.ts";
import { FarStream } from "../links/far-stream.ts";
import { sharedServer } from "../support/mod.ts";

const GATEWAY = "gateway.localhost";

const RULES = `
INSPECT: body#=event
EVENT=first
JUMP EVENT=second

INSPECT: body#=chain
JUMP EVENT=firewall/chains/user/refuse

INSPECT: body#=spam
LOG=$(session.type) $(session.ip) to $<@to|host>
REPLY=Noted
MARK ORIGIN=spammy

ORIGIN MARKED: spammy
BOUNCE=policy-violation

INSPECT: body#=event
DROP.

::user/refuse
BOUNCE=forbidden

::preroute
FROM: <*>@${GATEWAY}
DROP.`;

const server = sharedServer({
  features: [listener],
  files: { "rules.pfw": RULES },
  config: {
    firewall_scripts: ["module:scripts/spam-blocking.pfw", "rules.pfw"],
    component_ports: [0],
    component_interfaces: ["127.0.0.1"],
    host: { [GATEWAY]: { component_secret: "secret" } },
  },
});

Deno.test("a component's stanzas meet deliver in both directions, and never preroute", async () => {
  await using ann = await server.user("ann");
  await using gateway = await FarStream.connect(
    server.port("component"),
    "jabber:component:accept",
  );
  await gateway.open(`to="${GATEWAY}"`);
  const proof = createHash("sha1").update(`${gateway.id}secret`).digest("hex");
  gateway.send(`<handshake>${proof}</handshake>`);
  await gateway.next("<handshake/>");
  const bot = `bot@${GATEWAY}`;
  const relay = (body) =>
    gateway.send(
      `<message from="${bot}" to="${ann.jid}" type="chat"><body>${body}</body></message>`,
    );

  say(ann, bot, "chain");
  await ann.next(refusal("forbidden"));
  ann.send(`<message to="${bot}" type="groupchat" id="room"/>`);
  await gateway.next(`<message id="room"/>`);
  relay("Hi");
  await ann.next(saying("Hi"));
  relay("spam");
  await gateway.expect(saying("Noted"));
  await gateway.expect(refusal("policy-violation"));
  await server.expectLog("component 127.0.0.1 to localhost");
  relay("Hi");
  await gateway.next(refusal("policy-violation"));
  await ann.expectNone("<message/>");
});

Deno.test("events reach other features, and JUMP EVENT ends the section", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  ann.send(`<message to="${bob.jid}" type="chat" id="e1"><body>event</body></message>`);
  await bob.next(saying("event"));
  await server.expectLog("Heard first localhost e1");
  await server.expectLog("Heard second localhost e1");
});
