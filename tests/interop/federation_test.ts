import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { uniqueName, until } from "../support/mod.ts";
import { chat, follow, meet, subscribe, talk } from "./federation/dialogues.ts";
import { FLAWED, HOME, LAUNCHERS, PEER, peerUser, startNetwork } from "./federation/network.ts";

const ANY_CERTIFICATE = { tls: { rejectUnauthorized: false } };
const FLAWS = [/is not for/, /has expired/, /not signed by a trusted/];

async function linksOf(home) {
  const rows = JSON.parse((await home.run("s2s", "list", "--json")).stdout);
  return rows.filter(({ local, remote }) => local === HOME && remote === PEER);
}

async function refusesFlawedCertificates(home, peer, ann) {
  for (const [index, host] of FLAWED.entries()) {
    await using zoe = await peerUser(peer, { host });
    ann.send(chat(zoe.jid, "Hello"));
    await ann.expect(`<message from="${zoe.jid}" type="error"/>`);
    assert.match((await home.run("s2s", "ping", host)).stderr, FLAWS[index]);
    zoe.send(chat(ann.jid, "Hello"));
    await zoe.expect(`<message from="${ann.jid}" type="error"/>`);
    const refusal = await home.expectLog(new RegExp(`Link refused .*"remote":"${host}"`));
    assert.match(refusal.fields.reason, FLAWS[index]);
    await ann.expectNone(`<message from="${zoe.jid}"/>`);
  }
}

async function obeysFirewall(home, ann, zoe) {
  const rule = (chain, word) => `::${chain}\nINSPECT: body#=${word}\nBOUNCE=policy-violation\n`;
  home.writeFile("rules.pfw", `${rule("deliver", "Import")}\n${rule("deliver_remote", "Export")}`);
  await home.reload({ firewall_scripts: ["rules.pfw"] });
  for (const [sender, recipient, word] of [[ann, zoe, "Export"], [zoe, ann, "Import"]]) {
    sender.send(chat(recipient.jid, word));
    await sender.expect(`<message type="error"><error>
      <policy-violation xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></message>`);
  }
  await talk(ann, zoe);
  await home.reload({});
}

async function obeysBlockList(home, peer, ann) {
  await using keeper = await peerUser(peer, { name: "keeper" });
  await using spammer = await peerUser(peer);
  const service = `lists.${PEER}`;
  const node = `node="spam_source_jids_sha256"`;
  const item = `<item id="${createHash("sha256").update(spammer.bare).digest("hex")}"`;
  const ask = (request) =>
    keeper.iq(`<iq type="set" to="${service}">
      <pubsub xmlns="http://jabber.org/protocol/pubsub">${request}</pubsub></iq>`);
  const getsThrough = async () => {
    const mark = uniqueName("offer");
    spammer.send(chat(ann.bare, mark));
    await spammer.iq(`<iq type="get" to="${HOME}"><ping xmlns="urn:xmpp:ping"/></iq>`);
    return (await ann.drain(`<message><body>${mark}</body></message>`)).length > 0;
  };
  assert.ok(await getsThrough());
  await ask(`<create ${node}/>`);
  await ask(`<publish ${node}>${item}><report xmlns="urn:xmpp:reporting:1"/></item></publish>`);
  await home.reload({ anti_spam_services: [service] });
  await until(async () => !await getsThrough(), "the fetched list to block the sender");
  await ask(`<retract ${node} notify="true">${item}/></retract>`);
  await until(getsThrough, "the notification to lift the block");
  await home.reload({});
}

for (const [name, launch] of Object.entries(LAUNCHERS)) {
  for (const proof of ["certificate", "dialback"]) {
    Deno.test(`with ${name}, by ${proof}`, async (test) => {
      await using network = await startNetwork(launch, proof);
      const { home, peer } = network;
      const step = async (title, body) => {
        if (!await test.step(title, body)) {
          throw new Error(`${name} said:\n${peer.output.slice(-30).join("\n")}`);
        }
      };
      await using ann = await home.user("ann", ANY_CERTIFICATE);
      let zoe = await peerUser(peer);
      for (const user of [ann, zoe]) {
        await user.iq(`<iq type="get"><query xmlns="jabber:iq:roster"/></iq>`);
        await user.goOnline();
      }

      await step("chat", async () => {
        await talk(ann, zoe);
        const links = await linksOf(home);
        const dialled = links.find(({ direction }) => direction === "out");
        assert.deepEqual(new Set(links.map((link) => link.proof)), new Set([proof]));
        assert.equal(dialled.bidirectional, name === "Prosody");
        assert.ok(dialled.bidirectional || links.some((link) => link.received > 0));
        // Prosody offers stream management only after SASL, and this ejabberd not at all.
        assert.equal(dialled.acknowledged, name === "Prosody" && proof === "certificate");
        await until(async () => (await linksOf(home)).every(({ queued }) => queued === 0));
        const { code, stdout } = await home.run("s2s", "ping", PEER);
        assert.equal(code, 0, stdout);
        assert.match(stdout, proof === "dialback" ? /by dialback/ : /by SASL EXTERNAL/);
        const audit = await home.run("audit", HOME, "--type", "s2s-opened", "--json");
        assert.match(audit.stdout, new RegExp(PEER));
      });
      await step("subscriptions and presence", async () => {
        await subscribe(ann, zoe);
        await subscribe(zoe, ann);
      });
      await step("a room here", () => meet(ann, zoe));
      await step("a room there", () => meet(zoe, ann));
      await step("PEP from there", () => follow(ann, zoe, { lastItem: name === "Prosody" }));
      await step("PEP from here", () => follow(zoe, ann));
      if (proof === "certificate") {
        await step("flawed certificates", () => refusesFlawedCertificates(home, peer, ann));
      }
      if (name === "Prosody") {
        await step("the firewall", () => obeysFirewall(home, ann, zoe));
        await step("a real-time block list", () => obeysBlockList(home, peer, ann));
      }
      await step("recovery after the peer restarts", async () => {
        await zoe.close();
        await ann.expect(`<presence from="${zoe.jid}" type="unavailable"/>`);
        await peer.stop();
        ann.send(chat(zoe.bare, "Anybody there?"));
        await ann.expect(`<message from="${zoe.bare}" type="error"/>`);
        await peer.start();
        zoe = await zoe.anotherDevice();
        await zoe.goOnline();
        await zoe.expect(`<presence from="${ann.jid}" type="(absent)"/>`);
        await talk(zoe, ann);
        assert.ok((await linksOf(home)).some((link) => link.direction === "in"));
      });
      await zoe.cut();
    });
  }
}
