import { Authority, certificateFiles } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { refusal, say, saying } from "../firewall/stanzas.ts";
import { freePort, startTestServer } from "../support/mod.ts";

Deno.test("the firewall acts on what comes from another server, and on what goes there", async () => {
  const root = await Authority.create();
  await using dns = await startDns();
  dns.records["xmpp.example"] = { A: ["127.0.0.1"] };

  async function start(host: string) {
    const port = freePort();
    dns.records[`_xmpp-server._tcp.${host}`] = { SRV: [{ target: "xmpp.example", port }] };
    return await startTestServer({
      config: {
        hosts: [host],
        s2s_ports: [port],
        s2s_resolver: dns.address,
        s2s_trusted_cas: ["ca.pem"],
        s2s_allowed_networks: ["127.0.0.1"],
      },
      files: { "ca.pem": root.pem, ...certificateFiles(host, await root.issue([host])) },
    });
  }
  await using home = await start("home.example");
  await using away = await start("away.example");
  const trust = { tls: { ca: root.pem } };
  await using ann = await home.user("ann", trust);
  await using desk = await home.user("desk", trust);
  await using zoe = await away.user("zoe", trust);
  home.writeFile(
    "rules.pfw",
    `TO: ${ann.bare}
    INSPECT: body#=spam
    LOG=$(session.type) $(session.from_host) $(session.ip)
    COPY=${desk.jid}
    REPLY=Noted
    MARK ORIGIN=spammy

    ORIGIN MARKED: spammy
    BOUNCE=policy-violation

    ::deliver_remote
    INSPECT: body#=secret
    NOT SUBSCRIBED?
    BOUNCE=forbidden`,
  );
  await home.reload({ firewall_scripts: ["rules.pfw"] });
  await ann.goOnline();
  await zoe.goOnline();

  say(ann, zoe.jid, "secret");
  await ann.expect(refusal("forbidden"));
  zoe.send(`<presence to="${ann.bare}" type="subscribe"/>`);
  await ann.expect(`<presence type="subscribe"/>`);
  ann.send(`<presence to="${zoe.bare}" type="subscribed"/>`);
  say(ann, zoe.jid, "secret");
  await zoe.expect(saying("secret"));

  say(zoe, ann.jid, "spam");
  await zoe.expect(saying("Noted"));
  await zoe.expect(refusal("policy-violation"));
  await desk.expect(`<message from="${zoe.jid}"><body>spam</body></message>`);
  await home.expectLog("s2sin away.example 127.0.0.1");
  say(zoe, ann.jid, "Hi");
  await zoe.expect(refusal("policy-violation"));
  await ann.expectNone("<message/>");
});
