import assert from "node:assert/strict";
import { child, children, type Element, text } from "../../xmpp/element.ts";
import { readForm } from "../../xmpp/forms.ts";
import { configured, entries, server } from "../audit/server.ts";
import { assertMatches, type Client, uniqueName, until } from "../support/mod.ts";

const NS = "http://jabber.org/protocol/commands";
const ADMIN = "http://jabber.org/protocol/admin#";

function command(node: string, attrs = "", fields?: Record<string, string | string[]>) {
  const filled = Object.entries(fields ?? {}).map(([name, values]) =>
    `<field var="${name}">${[values].flat().map((one) => `<value>${one}</value>`).join("")}</field>`
  );
  const form = fields ? `<x xmlns="jabber:x:data" type="submit">${filled.join("")}</x>` : "";
  return `<iq type="set" to="localhost">
    <command xmlns="${NS}" node="${node}" ${attrs}>${form}</command></iq>`;
}

const answerIn = (iq: Element) => child(iq, "command", NS)!;

async function execute(client: Client, node: string, fields?: Record<string, string | string[]>) {
  let answer = answerIn(await client.iq(command(node)));
  if (fields) {
    assert.equal(answer.attrs.status, "executing");
    answer = answerIn(
      await client.iq(command(node, `sessionid="${answer.attrs.sessionid}"`, fields)),
    );
  }
  assert.equal(answer.attrs.status, "completed");
  const [note, form] = [child(answer, "note"), child(answer, "x", "jabber:x:data")];
  return {
    note: note ? `${note.attrs.type}: ${text(note)}` : "",
    fields: Object.fromEntries(form ? readForm(form).fields : []),
  };
}

async function nodesFor(client: Client) {
  const ns = "http://jabber.org/protocol/disco#items";
  const iq = await client.iq(
    `<iq type="get" to="localhost"><query xmlns="${ns}" node="${NS}"/></iq>`,
  );
  return children(child(iq, "query", ns), "item").map(({ attrs }) => attrs.node!);
}

Deno.test("anybody may ping and ask for the uptime, and only admins see or run more", async () => {
  await using ann = await server.user("ann");
  await using admin = await server.admin();
  assert.match((await execute(ann, "ping")).note, /^info: Pong/);
  assert.match((await execute(ann, "uptime")).note, /running for 0 days, 0 hours and \d+ minute/);
  const own = await nodesFor(ann);
  assert.ok(own.includes("ping") && !own.some((node) => node.startsWith(ADMIN)));
  const restricted = (await nodesFor(admin)).filter((node) => node.startsWith(ADMIN));
  assert.equal(restricted.length, 14);
  for (const node of restricted) {
    await ann.iqError(command(node, "", { accountjids: ann.bare }), "forbidden");
  }
  await ann.iqError(command("nothing"), "item-not-found");
  const ns = "http://jabber.org/protocol/disco#info";
  assertMatches(
    await ann.iq(`<iq type="get" to="localhost"><query xmlns="${ns}" node="ping"/></iq>`),
    `<iq><query xmlns="${ns}" node="ping"><identity type="command-node"/></query></iq>`,
  );
});

Deno.test("an admin takes an account through its life, and each step is audited", async () => {
  await using admin = await server.admin();
  const run = (name: string, fields?: Record<string, string | string[]>) =>
    execute(admin, ADMIN + name, fields);
  const jid = `${uniqueName("new")}@localhost`;
  const account = { accountjid: jid, password: "first secret", "password-verify": "first secret" };
  assert.match((await run("add-user", { ...account, "password-verify": "typo" })).note, /^error/);
  assert.match((await run("add-user", account)).note, /^info/);
  assert.match((await run("add-user", account)).note, /^error/);
  await run("change-user-password", { accountjid: jid, password: "second secret" });

  await using desk = await server.login(jid, "second secret", "desk");
  await using phone = await server.login(jid, "second secret", "phone");
  await desk.goOnline();
  await run("announce", { announcement: ["Back", "soon"] });
  await desk.expect(`<message from="localhost" type="headline"><body>Back\nsoon</body></message>`);
  assert.deepEqual((await run("user-stats", { accountjid: jid })).fields.onlineresources, [
    "desk",
    "phone",
  ]);
  assert.ok(
    (await run("get-online-users-list", { max_items: "none" })).fields.onlineuserjids.includes(jid),
  );
  assert.equal(
    (await run("end-user-session", { accountjids: phone.jid })).note,
    "info: Sessions ended: 1",
  );
  await until(() => phone.stream.isClosed, "the session to end");

  assert.match(
    (await run("delete-user", { accountjids: [jid, "typo@localhost"] })).note,
    /nothing was changed/,
  );
  await run("disable-user", { accountjids: jid });
  assert.deepEqual((await run("get-disabled-users-list", {})).fields.disableduserjids, [jid]);
  await run("reenable-user", { accountjids: jid });
  assert.deepEqual((await run("get-disabled-users-num")).fields.disabledusersnum, ["0"]);
  const count = async () =>
    Number((await run("get-registered-users-num")).fields.registeredusersnum[0]);
  const before = await count();
  await run("delete-user", { accountjids: jid });
  assert.equal(await count(), before - 1);

  const log = await entries(admin.bare, "--type", "admin-command");
  const notes = log.map(({ note }) => note);
  for (const note of [`add-user ${jid} (failed)`, `delete-user ${jid}`]) {
    assert.ok(notes.includes(note));
  }
  assert.doesNotMatch(JSON.stringify(log), /secret|soon/);
});

Deno.test("a form belongs to its session, and is checked", async () => {
  await using admin = await server.admin();
  await using other = await server.admin();
  const node = `${ADMIN}delete-user`;
  const session = `sessionid="${answerIn(await admin.iq(command(node))).attrs.sessionid}"`;
  const refused = async (client: Client, iq: string, detail: string) =>
    assertMatches(
      await client.iqError(iq, "bad-request"),
      `<iq><error><${detail} xmlns="${NS}"/></error></iq>`,
    );
  await refused(other, command(node, session, {}), "bad-sessionid");
  await refused(admin, command(node, session, {}), "bad-payload");
  await refused(admin, command(node, `${session} action="prev"`), "bad-action");
  await refused(admin, command(node, `${session} action="jump"`), "malformed-action");
  assert.equal(
    answerIn(await admin.iq(command(node, `${session} action="cancel"`))).attrs.status,
    "canceled",
  );
  await refused(admin, command(node, session, {}), "bad-sessionid");
});

Deno.test("a host's admin changes neither other hosts' accounts nor the server's admins", async () => {
  await using local = await server.user("local");
  await using _ = await configured({ host: { localhost: { admins: [local.bare] } } });
  const change = async (accountjid: string) =>
    (await execute(local, `${ADMIN}change-user-password`, { accountjid, password: "taken over" }))
      .note;
  assert.match(await change("ann@other.test"), /^error: Cannot use/);
  assert.match(await change("Admin@localhost"), /^error: .*only an admin of/);
  assert.match(await change((await server.account()).bare), /^info/);
});
