/** The firewall's tests that start many workers, which costs too much for the quick suite. */

import assert from "node:assert/strict";
import {
  arrives,
  refusal,
  report,
  say,
  saying,
  server,
  SPAM_BLOCKING,
  useRules,
} from "../firewall/server.ts";
import { until } from "../support/mod.ts";

Deno.test("a pubsub list follows its node", async () => {
  await using admin = await server.admin();
  await using bob = await server.user("bob");
  const ask = (request) =>
    admin.iq(`<iq type="set" to="pubsub.localhost">
      <pubsub xmlns="http://jabber.org/protocol/pubsub">${request}</pubsub></iq>`);
  const publish = (id) =>
    ask(`<publish node="bans"><item id="${id}"><x xmlns="x"/></item></publish>`);
  await ask(`<create node="bans"/>`);
  await publish("early");
  await useRules(
    "%LIST l: pubsubitemid:pubsub.localhost/bans\nCHECK LIST: l contains $<body#>\nBOUNCE.",
  );
  await until(async () => !await arrives(admin, bob, "early"));
  await publish("late");
  await until(async () => !await arrives(admin, bob, "late"));
  await ask(`<retract node="bans" notify="true"><item id="early"/></retract>`);
  await until(() => arrives(admin, bob, "early"));
});

Deno.test("no stanza slips through a reload, and an untouched script keeps its state", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await useRules("%RATE once: 0.00001\nKIND: message\nLIMIT: once\nBOUNCE.");
  assert.equal(await arrives(ann, bob), true);
  // Naming a list file changes the permissions, and so the worker.
  server.writeFile("more.pfw", "%LIST l: file:l.txt\nCHECK LIST: l contains $<body#>\nBOUNCE.");
  server.writeFile("l.txt", "old");
  const both = { firewall_scripts: ["rules.pfw", "more.pfw"] };
  const flood = setInterval(() => say(ann, bob.jid, "flood"), 5);
  await server.reload(both).then(() => server.reload(both)).finally(() => clearInterval(flood));
  await bob.expectNone("<message/>");
  const bounced = await ann.drain(`<message type="error"/>`);
  assert.equal((await report("stats"))[0].hits, bounced.length);

  server.writeFile("l.txt", "new");
  await useRules("", both);
  assert.equal(await arrives(ann, bob, "old"), true);
  assert.equal(await arrives(ann, bob, "new"), false);
});

Deno.test("shadow scripts only report, also from the chains that live ones jump to", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await bob.goOnline();
  await useRules(
    `INSPECT: body#=top
    STRIP=body
    COPY=${ann.jid}
    MARK USER=spammer
    DROP.

    ::user/spam_check_message_content_custom
    INSPECT: body#=hooked
    JUMP CHAIN=user/spam_reject`,
    { firewall_scripts: [SPAM_BLOCKING], firewall_shadow_scripts: ["rules.pfw"] },
  );
  for (const body of ["top", "hooked", "plain"]) {
    assert.equal(await arrives(ann, bob, body, bob.bare), true);
  }
  await ann.expectNone(saying("top"));
  assert.doesNotMatch((await server.run("flags", "list", ann.bare)).stdout, /spammer/);
  await server.expectLog(/A shadow rule would have acted.*rules\.pfw:1.*DROP/);
  const shadows = (await report("stats")).filter(({ shadow }) => shadow);
  assert.deepEqual(shadows.map(({ line, hits }) => [line, hits]), [[1, 1], [8, 1]]);
  assert.match((await server.run("firewall", "stats")).stdout, /rules\.pfw:8 +1 +shadow/);
  const decisions = (await report("recent")).filter(({ from }) => from === ann.jid);
  assert.deepEqual(
    decisions.map(({ verdict, file, line, shadow }) => [verdict, file, line, shadow]),
    [["bounce", "rules.pfw", 8, true], ["drop", "rules.pfw", 1, true]],
  );
  await server.run("user", "delete", ann.bare);
  assert.deepEqual((await report("recent")).filter(({ from }) => from === ann.jid), []);
});

Deno.test("an HTTP list is fetched in the background, and is never empty across a restart", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  let status = 200;
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response("first\nlast", { status }),
  );
  const list = `%LIST l: http://127.0.0.1:${site.addr.port}/list`;
  await useRules(`${list}\nCHECK LIST: l contains $<body#>\nBOUNCE.`);
  await until(async () => !await arrives(ann, bob, "last"));
  status = 503;
  await server.restartActor("firewall");
  await server.expectLog(/Cannot fetch a list.*503/);
  assert.equal(await arrives(ann, bob, "first"), false);
  assert.equal(await arrives(ann, bob, "other"), true);
});

Deno.test("a stanza is refused when the source of a condition is away", async () => {
  await using ann = await server.user("ann");
  await useRules("KIND: message\nFROM GROUP: spammers\nDROP.", { modules_disabled: ["groups"] });
  say(ann, ann.jid, "Hi");
  await ann.next(refusal("internal-server-error", "wait"));
});
