import assert from "node:assert/strict";
import { arrives, refusal, say, saying, server, subscribe, useRules } from "./server.ts";

Deno.test("each built-in chain sees its stanzas, and its verdicts reach the sender", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  server.writeFile("second.pfw", "INSPECT: body#=passed\nBOUNCE=gone");
  await useRules(
    `
    INSPECT: body#=passed
    PASS.

    INSPECT: body#=dropped
    DROP.

    INSPECT: body#=default
    DEFAULT.

    INSPECT: body#=changed
    STRIP=body
    INJECT=<body>new</body>

    ::preroute
    INSPECT: body#=early
    LOG=[warn] $(session.type) $(session.username) $(session.ip)
    BOUNCE=not-allowed:wait (Not now)

    INSPECT: body#=onward
    DEFAULT.
    DROP.

    TO SELF?
    KIND: message
    REPLY=Talking to yourself
    DROP.

    ::deliver_remote
    INSPECT: body#=default
    DEFAULT.

    BOUNCE=policy-violation`,
    { firewall_scripts: ["rules.pfw", "second.pfw"] },
  );
  for (const body of ["dropped", "passed", "default", "early", "changed", "onward"]) {
    say(ann, bob.jid, body);
  }
  await ann.next(refusal("gone", "cancel"));
  await ann.next(refusal("service-unavailable"));
  await ann.next(`<message><error type="wait">
    <text xmlns="urn:ietf:params:xml:ns:xmpp-stanzas">Not now</text></error></message>`);
  await server.expectLog(`warn firewall: c2s ${ann.username} 127.0.0.1`);
  await bob.next(saying("new"));
  await bob.next(saying("onward"));

  say(ann, ann.bare, "Hi");
  await ann.next(saying("Talking to yourself"));
  say(ann, "far@remote.invalid", "Hi");
  await ann.next(refusal("policy-violation", "modify"));
  say(ann, "far@remote.invalid", "default");
  await ann.next(refusal("not-allowed"));
  ann.send(`<message to="${bob.jid}" type="error"><body>early</body></message>`);
  await ann.expectNone("<message/>");

  const archive = `<iq type="set"><query xmlns="urn:xmpp:mam:2"/></iq>`;
  await bob.iq(archive);
  assert.equal((await bob.drain(`<message><result xmlns="urn:xmpp:mam:2"/></message>`)).length, 2);
});

Deno.test("copies and redirections arrive, and their loops end", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using eve = await server.user("eve");
  await useRules(`
    TO: ${bob.bare}
    INSPECT: body#=redirect
    REDIRECT=${eve.jid}

    INSPECT: body#=loop
    COPY=${eve.jid}`);
  say(ann, bob.jid, "redirect");
  await eve.next(`<message from="${ann.jid}"><body>redirect</body></message>`);
  say(ann, bob.jid, "loop");
  await bob.next(saying("loop"));
  await server.expectLog(/loop of rules.*rules\.pfw:6/);
  assert.equal((await eve.drain(saying("loop"))).length, 4);
});

Deno.test("conditions on contacts follow the recipient's roster and presence", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const conditions = {
    roster: "IN ROSTER?",
    group: "IN ROSTER GROUP: Work",
    pending: "PENDING SUBSCRIPTION FROM SENDER?",
    subscribed: "SUBSCRIBED?",
    directed: "SENT DIRECTED PRESENCE TO SENDER?",
  };
  const rules = Object.entries(conditions)
    .map(([name, condition]) => `INSPECT: body#=${name}\nNOT ${condition}\nBOUNCE.\n\n`);
  await useRules(`${rules.join("")}INSPECT: body#=bye\nUNSUBSCRIBE SENDER.`);
  async function holding() {
    for (const name of Object.keys(conditions)) say(ann, bob.jid, name);
    return (await bob.drain("<message/>")).map(({ children }) => children[0].children[0]);
  }
  await ann.goOnline();
  await bob.goOnline();
  ann.send(`<presence to="${bob.jid}"/>`);
  assert.deepEqual(await holding(), []);
  ann.send(`<presence to="${bob.bare}" type="subscribe"/>`);
  assert.deepEqual(await holding(), ["pending"]);
  bob.send(`<presence to="${ann.bare}" type="subscribed"/>`);
  await ann.expect(`<presence from="${bob.jid}"/>`);
  assert.deepEqual(await holding(), ["roster"]);
  await ann.drain();
  await subscribe(bob, ann);
  bob.send(`<presence to="${ann.jid}"/>`);
  await bob.iq(`<iq type="set"><query xmlns="jabber:iq:roster">
    <item jid="${ann.bare}"><group>Work</group></item></query></iq>`);
  assert.deepEqual(await holding(), ["roster", "group", "subscribed", "directed"]);
  say(ann, bob.jid, "bye");
  await ann.expect(`<presence type="unavailable" from="${bob.jid}"/>`);
});

Deno.test("groups, roles and countries come from their real sources", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using admin = await server.admin();
  const conditions = [
    "FROM GROUP: b",
    "CROSSING GROUPS: a, b",
    "FROM ROLE: prosody:member",
    "MAY: post",
    "FROM ADMIN OF: *",
    "FROM COUNTRY: NLD",
    "TO GROUP: b",
    "TO GROUP: a",
    "TO ROLE: prosody:registered",
    "TO ROLE: prosody:member",
  ];
  await useRules(
    conditions.map((text, at) => `INSPECT: body#=${at}\nNOT ${text}\nBOUNCE.\n\n`).join(""),
    { groups: { b: [bob.bare] }, add_permissions: { "prosody:member": ["post"] } },
  );
  async function holding(sender) {
    for (const at of conditions.keys()) say(sender, bob.jid, String(at));
    return (await bob.drain("<message/>")).map(({ children }) => children[0].children[0]).join("");
  }
  assert.equal(await holding(ann), "1568");
  assert.equal(await holding(admin), "134568");
  assert.equal((await server.run("group", "add", "b", ann.bare)).code, 0);
  assert.equal((await server.run("role", "set", ann.bare, "prosody:member")).code, 0);
  assert.equal(await holding(ann), "023568");
});

Deno.test("an origin mark stays with its connection, and a user mark is a flag", async () => {
  await using ann = await server.user("ann");
  await using phone = await ann.anotherDevice();
  await using bob = await server.user("bob");
  await useRules(`::preroute
    INSPECT: body#=origin
    MARK ORIGIN=noisy

    INSPECT: body#=user
    MARK USER=spammer

    INSPECT: body#=sorry
    UNMARK ORIGIN=noisy
    UNMARK USER=spammer

    KIND: message
    JUMP CHAIN=user/marks

    ::user/marks
    ORIGIN MARKED: noisy (0s)
    DROP.

    ORIGIN MARKED: noisy (600s)
    BOUNCE.

    USER MARKED: spammer
    BOUNCE.`);
  assert.equal(await arrives(ann, bob, "origin"), false);
  assert.equal(await arrives(ann, bob), false);
  assert.equal(await arrives(phone, bob), true);
  assert.equal(await arrives(ann, bob, "user"), false);
  assert.equal(await arrives(phone, bob), false);
  assert.match((await server.run("flags", "list", ann.bare)).stdout, /spammer/);
  assert.equal(await arrives(ann, bob, "sorry"), true);
  for (
    const [add, remove] of [["firewall mark", "firewall unmark"], ["flags add", "flags remove"]]
  ) {
    assert.equal((await server.run(...add.split(" "), ann.bare, "spammer")).code, 0);
    assert.equal(await arrives(phone, bob), false);
    assert.equal((await server.run(...remove.split(" "), ann.bare, "spammer")).code, 0);
    assert.equal(await arrives(phone, bob), true);
  }
  assert.equal((await server.run("firewall", "mark", "nobody@localhost", "spammer")).code, 1);

  await server.run("flags", "add", ann.bare, "spammer");
  await server.reload({ firewall_experimental_user_marks: false });
  await server.expectLog(/rules\.pfw:6: No account is marked/);
  assert.equal(await arrives(phone, bob), true);
  assert.equal(await arrives(bob, ann, "user"), true);
  assert.doesNotMatch((await server.run("flags", "list", bob.bare)).stdout, /spammer/);
});

Deno.test("a pathological pattern is cut off, refused, and logged with its rule", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await useRules("\nINSPECT: body#~=.-.-.-.-b\nDROP.");
  say(ann, bob.jid, "a".repeat(255 * 1024));
  await ann.next(refusal("policy-violation"));
  await server.expectLog(/warn firewall: A rule was cut off.*rules\.pfw:2/);
  assert.equal(await arrives(ann, bob), true);
});
