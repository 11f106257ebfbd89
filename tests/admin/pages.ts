import assert from "node:assert/strict";
import { commandReport } from "../../actors/audit/reports.ts";
import { healthView } from "../../routes/admin/health-view.ts";
import { linksView } from "../../routes/admin/links-view.ts";
import { audit, loggedIn, run, server } from "./server.ts";
import { linkGateway, sendSpam } from "./site.ts";

const listed = (page: string) =>
  Array.from(page.matchAll(/href="account\?jid=([^"]+)"/g), ([, jid]) => decodeURIComponent(jid));

function linkTo(label: string, page: string): string | undefined {
  return new RegExp(`href="([^"]+)">${label}<`).exec(page)?.[1].replaceAll("&amp;", "&");
}

Deno.test("an admin flags, disables and enables an account, and the log says who did", async () => {
  const admin = await loggedIn();
  await using ann = await server.user("ann");
  const { bare } = ann;
  await admin.act("add-flag", bare, { flag: "watch", comment: "Links" });
  assert.match(await run("flags", "list", bare), /watch/);
  assert.deepEqual(listed(await admin.page("accounts?flag=watch&show=online")), [bare]);
  await admin.act("remove-flag", bare, { flag: "watch" });
  assert.equal(await run("flags", "list", bare, "--json"), "[]");
  assert.match(await admin.act("add-flag", bare, { flag: " " }), /role="alert".*a name must have/);

  assert.match(await admin.act("disable", bare, { reason: "Spam" }), /Enable account/);
  await ann.stream.expectStreamError("policy-violation");
  await assert.rejects(server.login(bare, ann.password));
  assert.deepEqual(listed(await admin.page("accounts?show=disabled")), [bare]);
  await admin.act("enable", bare);
  await using again = await server.login(bare, ann.password);
  await admin.act("disconnect", bare);
  await again.stream.expectStreamError("policy-violation");

  assert.deepEqual((await audit("admin@localhost", "admin-command")).map(({ note }) => note), [
    `disconnect ${bare}`,
    `enable ${bare}`,
    `disable ${bare}`,
    `add-flag ${bare} (failed)`,
    `remove-flag ${bare} watch`,
    `add-flag ${bare} watch`,
  ]);
  assert.match(await admin.act("disable", "admin@localhost"), /Cannot disable your own/);
});

Deno.test("accounts and events come in pages that keep the filter and miss nothing", async () => {
  const admin = await loggedIn();
  const jids = Array.from({ length: 53 }, (_, n) => `page${100 + n}@localhost`);
  await Promise.all(jids.map((jid) => server.addAccount(jid, "secret")));
  const first = await admin.page("accounts?q=AGE1");
  const second = await admin.page(linkTo("Next page", first)!);
  assert.deepEqual([...listed(first), ...listed(second)], jids);
  assert.equal(linkTo("Next page", second), undefined);

  await server.settle();
  const newest = await admin.page("audit?type=user+registered");
  const older = await admin.page(linkTo("Older", newest)!);
  assert.deepEqual((newest + older).match(/(?<=<bdi>)page1\d\d@localhost/g)!.sort(), jids);
  assert.doesNotMatch(newest + older, /admin-command/);
  assert.match(await admin.page("audit?user=page100&since=2020-01-01"), /user-registered/);
  assert.match(await admin.page("audit?user=page100&until=2020-01-01"), /No event matches/);
});

Deno.test("a bad address gets a page that says what is wrong", async () => {
  const admin = await loggedIn();
  const statuses = {
    "audit?since=yesterday": 400,
    "audit?cursor=x": 400,
    "audit?user=a@b@c": 400,
    "account?jid=localhost": 400,
    "account?jid=nobody@localhost": 404,
    "no/such/page": 404,
    [`accounts?after=${"é".repeat(2000)}`]: 200,
  };
  for (const [path, status] of Object.entries(statuses)) {
    assert.equal((await admin.request(path)).status, status, path);
  }
});

Deno.test("health, firewall and links show what the server does", async () => {
  const admin = await loggedIn();
  await using _gateway = await linkGateway(server);
  const spammer = await sendSpam(server);
  assert.match(await admin.page(""), />storage<.*?>running</s);
  assert.match(await admin.page("links"), /gateway\.localhost.*>open</s);
  const [hits, decisions] = (await admin.page("firewall")).split("<h2>Recent decisions");
  assert.match(hits, /class="number">[1-9].*?casino.*class="number">0<.*?spam\.test/s);
  assert.match(decisions, new RegExp(`>drop<.*?${spammer}.*?pfw:1.*?casino`, "s"));
});

Deno.test("an admin of one host sees and changes only that host", async () => {
  const boss = await loggedIn("boss@other.test");
  await using _gateway = await linkGateway(server);
  const foreign = await sendSpam(server);
  const own = await sendSpam(server, "other.test");
  await run("flags", "add", foreign, "spam");
  await run("invite", "zoe@localhost");
  await server.settle();
  const pages = ["", "accounts", "accounts?flag=spam", "audit", "firewall", "links"];
  for (const path of pages) assert.doesNotMatch(await boss.page(path), /localhost|storage/, path);
  assert.match(await boss.page(`audit?user=${foreign}`), /No event matches/);
  const firewall = await boss.page("firewall");
  assert.ok(firewall.includes(own) && !firewall.includes("spam.test"));

  for (
    const path of ["accounts?host=localhost", "audit?host=localhost", `account?jid=${foreign}`]
  ) {
    assert.equal((await boss.request(path)).status, 403, path);
  }
  const form = { token: boss.token, action: "disable", jid: foreign };
  assert.equal((await boss.request("account", form)).status, 403);
  assert.match(await boss.act("disable", own), /Enable account/);

  const chief = await server.account("chief", { host: "other.test" });
  await server.reload({ admins: ["admin@localhost", chief.bare] });
  assert.match(await boss.act("disable", chief.bare), /role="alert".*Cannot change/);
  await (await server.login(chief.bare, chief.password)).close();
  await server.reload({});
});

Deno.test("users' text stays text", async () => {
  const admin = await loggedIn();
  const markup = '"><img src=x>';
  await using ann = await server.user("ann", { resource: markup });
  const pages = [
    await admin.act("add-flag", ann.bare, { flag: markup, comment: `${markup}\u202e` }),
    await admin.page(`accounts?flag=${encodeURIComponent(markup)}`),
    await admin.page(`audit?user=${ann.bare}`),
    (await admin.request(`account?jid=${encodeURIComponent(markup)}`)).text,
    (await admin.tryLogin(markup)).text,
  ];
  for (const page of pages) {
    assert.match(page, /&quot;&gt;&lt;img/);
    assert.doesNotMatch(page, /<img|\u202e/);
  }
});

Deno.test("a user's report of abuse is audited, without its words", async () => {
  await using ann = await server.user("ann");
  await ann.iq(`<iq type="set"><block xmlns="urn:xmpp:blocking"><item jid="eve@localhost">
    <report xmlns="urn:xmpp:reporting:1" reason="urn:xmpp:reporting:spam"><text>Quoted</text></report>
  </item></block></iq>`);
  const events = await audit(ann.bare, "abuse-reported");
  assert.deepEqual(events.map(({ note }) => note), ["eve@localhost: spam"]);
  assert.doesNotMatch(JSON.stringify(events), /Quoted/);
});

Deno.test("a command about a room stays out of other hosts' logs", () => {
  const args = { room: "den@conference.other.test" };
  assert.equal(commandReport({ command: "x", args, success: true }).host, "conference.other.test");
});

Deno.test("an actor that is down and a link that failed stand out", () => {
  const viewer = { jid: "admin@localhost", hosts: ["localhost"], formToken: "" };
  const actors = [
    { name: "rooms", state: "running", queue: 0, restarts: 0 },
    { name: "push", state: "down", queue: 3, restarts: 2 },
  ];
  const shared = { actors, counters: { stanzas: { client: { iq: 1 } } }, memory: 0 };
  const health = { version: "1", startedAt: 0, people: 0, devices: 0, links: 0, shared };
  assert.match(healthView(viewer, health), /role="alert".*restart: push\..*>push<.*>rooms</s);

  const link = { remote: "far.test", state: "waiting", since: 0, sent: 0, received: 0, queued: 4 };
  const page = linksView(viewer, [{ ...link, failure: "The peer said <no>" }]);
  assert.match(page, /far\.test.*The peer said &lt;no&gt;.*tag bad"><bdi>waiting/s);
});
