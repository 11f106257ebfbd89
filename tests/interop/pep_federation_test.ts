import assert from "node:assert/strict";
import {
  ANY_EVENT,
  capsFor,
  fetchAll,
  idsOf,
  iq,
  publish,
  published,
  pubsub,
  subscribeTo,
} from "../pubsub/dialogue.ts";
import { Authority, certificateFiles } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { type Client, freePort, startTestServer } from "../support/mod.ts";

Deno.test("PEP, vCards and the service work for users of another server", async (t) => {
  const root = await Authority.create();
  await using dns = await startDns();
  dns.records["xmpp.example"] = { A: ["127.0.0.1"] };

  async function start(host: string) {
    const port = freePort();
    for (const name of [host, `pubsub.${host}`]) {
      dns.records[`_xmpp-server._tcp.${name}`] = { SRV: [{ target: "xmpp.example", port }] };
    }
    return await startTestServer({
      config: {
        hosts: [host],
        s2s_ports: [port],
        s2s_resolver: dns.address,
        s2s_trusted_cas: ["ca.pem"],
        s2s_allowed_networks: ["127.0.0.1"],
        pubsub_creators: "local",
      },
      files: {
        "ca.pem": root.pem,
        ...certificateFiles(host, await root.issue([host, `*.${host}`])),
      },
    });
  }
  await using home = await start("home.example");
  await using away = await start("away.example");
  await using ann = await home.user("ann", { tls: { ca: root.pem } });
  await using zoe = await away.user("zoe", { tls: { ca: root.pem } });

  /** Stanzas between two servers keep their order, so this waits for the earlier ones. */
  async function crossOver(): Promise<void> {
    await away.settle();
    await zoe.iq(iq("get", "home.example", `<ping xmlns="urn:xmpp:ping"/>`));
    await home.settle();
  }

  await t.step("a stranger gets keys and the vCard, and no more", async () => {
    const keys = "urn:xmpp:omemo:2:devices";
    await ann.iq(publish("", keys, "current"));
    await ann.iq(publish("", "mood", "1"));
    await ann.iq(iq("set", "", `<vCard xmlns="vcard-temp"><FN>Ann</FN></vCard>`));
    assert.deepEqual(await idsOf(zoe, ann.bare, keys), ["current"]);
    await zoe.iq(iq("get", ann.bare, `<vCard xmlns="vcard-temp"/>`));
    await zoe.iqError(fetchAll(ann.bare, "mood"), "not-authorized");
  });

  await t.step(
    "a contact gets the last item on coming online, and events until it leaves",
    async () => {
      await Promise.all([ann.goOnline(), zoe.goOnline()]);
      await subscribe(zoe, ann);
      await subscribe(ann, zoe);
      const caps = capsFor("mood");
      zoe.send(`<presence>${caps.element}</presence>`);
      for (const _ of [home, away]) {
        const { attrs } = await zoe.expect(caps.query);
        zoe.send(`<iq type="result" id="${attrs.id}" to="${attrs.from}">${caps.answer}</iq>`);
      }
      await zoe.expect(published(ann.bare, "mood", "1"));
      await home.restartActor("pep");
      await ann.iq(publish("", "mood", "2"));
      await zoe.expect(published(ann.bare, "mood", "2"));

      zoe.send(`<presence type="unavailable"/>`);
      await ann.expect(`<presence from="${zoe.jid}" type="unavailable"/>`);
      await ann.iq(publish("", "mood", "3"));
      await crossOver();
      await zoe.expectNone(ANY_EVENT);
      zoe.send(`<presence>${caps.element}</presence>`);
      await zoe.expect(published(ann.bare, "mood", "3"));
    },
  );

  await t.step("a subscriber of the service gets its events", async () => {
    const service = "pubsub.home.example";
    await zoe.iqError(pubsub("set", service, `<create node="mine"/>`), "forbidden");
    await ann.iq(pubsub("set", service, `<create node="news"/>`));
    await zoe.iq(subscribeTo(service, "news", zoe.bare));
    await ann.iq(publish(service, "news", "1"));
    await zoe.expect(published(service, "news", "1"));
  });
});

async function subscribe(viewer: Client, owner: Client): Promise<void> {
  viewer.send(`<presence type="subscribe" to="${owner.bare}"/>`);
  await owner.expect(`<presence type="subscribe"/>`);
  owner.send(`<presence type="subscribed" to="${viewer.bare}"/>`);
  await viewer.expect(`<presence from="${owner.jid}"/>`);
}
