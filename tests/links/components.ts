import { component, xml } from "@xmpp/component";
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { FarServer } from "./far-server.ts";
import { FarStream } from "./far-stream.ts";
import { bounced, chat, configured, GATEWAY, HOME, links, SECRET, server } from "./world.ts";

async function knock(name = GATEWAY, secret = SECRET): Promise<FarStream> {
  const stream = await FarStream.connect(server.port("component"), "jabber:component:accept");
  await stream.open(`to="${name}"`);
  const proof = createHash("sha1").update(stream.id + secret).digest("hex");
  stream.send(`<handshake>${proof}</handshake>`);
  return stream;
}

async function connect(name?: string, secret?: string): Promise<FarStream> {
  const stream = await knock(name, secret);
  await stream.next("<handshake/>");
  return stream;
}

Deno.test("a component is listed in disco, and is waited for in vain while away", async () => {
  await using ann = await server.user("ann");
  const query = `<query xmlns="http://jabber.org/protocol/disco#items"`;
  ann.send(`<iq type="get" id="items" to="${HOME}">${query}/></iq>`);
  await ann.next(`<iq>${query}><item jid="${GATEWAY}"/></query></iq>`);
  await ann.iqError(`<iq type="get" to="${GATEWAY}">${query}/></iq>`, "remote-server-timeout");
});

Deno.test("@xmpp/component connects, chats and answers", async () => {
  const service = `xmpp://127.0.0.1:${server.port("component")}`;
  const echo = component({ service, domain: GATEWAY, password: SECRET });
  echo.iqCallee.get("urn:echo", "query", () => xml("query", { xmlns: "urn:echo" }, "Here"));
  echo.on("stanza", (stanza) => {
    const { from, to } = stanza.attrs;
    if (stanza.is("message")) echo.send(xml("message", { from: to, to: from }, stanza.children));
  });
  await echo.start();
  try {
    await using ann = await server.user("ann");
    ann.send(chat(`bot@${GATEWAY}`, "Hello"));
    await ann.next(`<message from="bot@${GATEWAY}"><body>Hello</body></message>`);
    ann.send(`<iq type="get" id="ask" to="${GATEWAY}"><query xmlns="urn:echo"/></iq>`);
    await ann.next(`<iq type="result"><query xmlns="urn:echo">Here</query></iq>`);
    assert.equal((await links(GATEWAY))[0].kind, "component");
  } finally {
    echo.reconnect.stop();
    await echo.stop();
  }
});

Deno.test("a component needs its own name and secret, and speaks only for itself", async () => {
  await (await knock(GATEWAY, "a guess")).expectStreamError("not-authorized");
  await (await knock(HOME)).expectStreamError("host-unknown");
  const gateway = await connect();
  await (await knock()).expectStreamError("conflict");

  using far = await FarServer.start();
  gateway.send(chat(far.user, "Abroad") + chat(`nobody@${HOME}`, "Hello"));
  await (await far.acceptLink()).next(`<message from="${GATEWAY}"><body>Abroad</body></message>`);
  await gateway.next(bounced("service-unavailable"));
  gateway.send(chat(far.user, "Forged", `admin@${HOME}`));
  await gateway.expectStreamError("invalid-from");
});

Deno.test("a reload adds and removes components, and kick_old lets a newcomer win", async () => {
  using gateway = await connect();
  const bot = { component_secret: "another", component_conflict_resolve: "kick_old" };
  await using _ = await configured({ host: { "bot.example": bot } });
  await gateway.expectStreamError("host-gone");
  using old = await connect("bot.example", "another");
  using fresh = await connect("bot.example", "another");
  await old.expectStreamError("conflict");
  await using ann = await server.user("ann");
  ann.send(chat("bot.example", "Hello"));
  await fresh.next(`<message from="${ann.jid}"/>`);
});
