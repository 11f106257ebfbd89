import assert from "node:assert/strict";
import { startDns } from "../support/dns.ts";
import { freePort, startTestServer, until } from "../support/mod.ts";

const [HOME, AWAY] = ["home.example", "away.example"];
const LISTS = `pubsub.${AWAY}`;
const NODES = ["spam_source_domains", "spam_source_ips", "spam_source_jids_sha256"];

Deno.test("a list on another server keeps that server's users out while it names them", async () => {
  const [homePort, awayPort] = [freePort(), freePort()];
  const at = (port: number) => ({ SRV: [{ target: "xmpp.example", port }] });
  await using dns = await startDns({
    "xmpp.example": { A: ["127.0.0.1"] },
    [`_xmpp-server._tcp.${HOME}`]: at(homePort),
    [`_xmpp-server._tcp.conference.${HOME}`]: at(homePort),
    [`_xmpp-server._tcp.${AWAY}`]: at(awayPort),
    [`_xmpp-server._tcp.${LISTS}`]: at(awayPort),
  });
  const federating = (host: string, port: number) => ({
    hosts: [host],
    admins: [`admin@${host}`],
    s2s_ports: [port],
    s2s_resolver: dns.address,
    s2s_allowed_networks: ["127.0.0.1"],
    s2s_secure_auth: false,
  });
  await using away = await startTestServer({ config: federating(AWAY, awayPort) });
  await using keeper = await away.admin();
  const ask = (request: string) =>
    keeper.iq(`<iq type="set" to="${LISTS}">
      <pubsub xmlns="http://jabber.org/protocol/pubsub">${request}</pubsub></iq>`);
  const publish = (node: string, id: string) =>
    ask(
      `<publish node="${node}"><item id="${id}"><report xmlns="urn:xmpp:reporting:1"/></item></publish>`,
    );
  const retract = (node: string, id: string) =>
    ask(`<retract node="${node}" notify="1"><item id="${id}"/></retract>`);
  for (const node of NODES) await ask(`<create node="${node}"/>`);
  await publish(NODES[0], AWAY);

  await using home = await startTestServer({
    config: { ...federating(HOME, homePort), anti_spam_services: [LISTS] },
  });
  const sizesBecome = (sizes: string) =>
    until(async () => {
      const { lists } = JSON.parse((await home.run("spam", "status", "--json")).stdout);
      return lists.map(({ fetched, entries }) => fetched && entries).join() === sizes;
    }, `the lists to hold ${sizes}`);
  await sizesBecome("1,0,0");
  await using ann = await home.user("ann");
  await ann.goOnline();
  await using eve = await away.user("eve");
  const greet = (id: string) =>
    eve.send(`<message to="${ann.bare}" id="${id}" type="chat"><body>Hi</body></message>`);
  const refusal = `<error><policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error>`;

  greet("by-domain");
  await eve.expect(`<message id="by-domain" type="error">${refusal}</message>`);
  eve.send(
    `<presence to="room@conference.${HOME}/eve"><x xmlns="http://jabber.org/protocol/muc"/></presence>`,
  );
  await eve.expect(`<presence type="error">${refusal}</presence>`);

  await retract(NODES[0], AWAY);
  await publish(NODES[1], "127.0.0.0/8");
  await sizesBecome("0,1,0");
  greet("by-address");
  await eve.expect(`<message id="by-address" type="error">${refusal}</message>`);

  await retract(NODES[1], "127.0.0.0/8");
  await sizesBecome("0,0,0");
  greet("unlisted");
  assert.equal((await ann.expect("<message/>")).attrs.id, "unlisted");
});
