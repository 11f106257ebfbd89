import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { renderSVG } from "uqr";
import { child, elements } from "../../xmpp/element.ts";
import { readForm } from "../../xmpp/forms.ts";
import { payloadOf } from "../../xmpp/stanza.ts";
import { canLogIn, fields, visitor } from "../accounts/dialogue.ts";
import { assertMatches, uniqueName, until } from "../support/mod.ts";
import { call, refused, run, runJson, server, UNUSED } from "./server.ts";

const CLOSED = "closed.localhost";
const DISCO = "http://jabber.org/protocol/disco";
const INVITE = "urn:xmpp:invite#invite";
const CREATE_ACCOUNT = "urn:xmpp:invite#create-account";

const tokenIn = (uri: string) => /preauth=(\w+)/.exec(uri)![1];
const preauth = (uri: string) =>
  `<iq type="set"><preauth xmlns="urn:xmpp:pars:0" token="${tokenIn(uri)}"/></iq>`;
const invite = (...argv: string[]) => runJson("invite", ...argv);
const isOpen = async (id: string) => (await runJson("invite", "list")).some((row) => row.id === id);
const newcomer = () => fields(uniqueName("new"), "secret");

const command = (node: string, content = "", host = "localhost") =>
  `<iq type="set" to="${host}"><command xmlns="http://jabber.org/protocol/commands" node="${node}">${content}</command></iq>`;
const submitted = (values: Record<string, string>) =>
  `<x xmlns="jabber:x:data" type="submit">${
    Object.entries(values).map(([name, value]) =>
      `<field var="${name}"><value>${value}</value></field>`
    ).join("")
  }</x>`;
const uriIn = (reply) =>
  readForm(child(payloadOf(reply), "x", "jabber:x:data")!).fields.get("uri")![0];

async function subscription(owner, contact: string) {
  const roster = await owner.iq(`<iq type="get"><query xmlns="jabber:iq:roster"/></iq>`);
  return elements(payloadOf(roster)).find(({ attrs }) => attrs.jid === contact)?.attrs.subscription;
}

async function offersRegistration() {
  await using stream = await visitor(server, CLOSED);
  return child(stream.features, "register", "http://jabber.org/features/iq-register") !== undefined;
}

async function invitee(uri: string, host = CLOSED) {
  const stream = await visitor(server, host);
  await stream.iq(preauth(uri));
  return stream;
}

Deno.test("an invitation registers one account on a closed server, mistakes aside", async () => {
  const { username: taken } = await server.account("ann", { host: CLOSED });
  assert.equal(await offersRegistration(), false);
  const { id, uri } = await invite(CLOSED, "--note", "For Zoe");
  assert.match(uri, /^xmpp:closed\.localhost\?register;preauth=[0-9a-f]{32}$/);
  assert.match((await run("invite", "list"))[0], new RegExp(`^${id}\t${CLOSED}\t.*\tFor Zoe$`));
  await server.restartActor("invites");

  await using stream = await visitor(server, CLOSED);
  assert.ok(child(stream.features, "register", "urn:xmpp:ibr-token:0"));
  assert.equal(await offersRegistration(), true);
  await stream.iqError(newcomer(), "service-unavailable");
  await stream.iqError(preauth(`preauth=${id}`), "item-not-found");
  await stream.iq(preauth(uri));
  await stream.iqError(fields(taken, "secret"), "conflict");
  await stream.iq(fields("zoe", "secret"));
  assert.ok(await canLogIn(server, `zoe@${CLOSED}`, "secret"));

  await stream.iqError(newcomer(), "service-unavailable");
  await stream.iqError(preauth(uri), "item-not-found");
  assert.equal(await isOpen(id), false);
  assert.equal(await offersRegistration(), false);
});

Deno.test("of those who race for one invitation, one gets an account", async () => {
  const { uri } = await invite(CLOSED);
  const streams = await Promise.all([1, 2, 3, 4].map(() => invitee(uri)));
  const replies = await Promise.all(streams.map((stream) => stream.request(newcomer())));
  assert.deepEqual(replies.map(({ attrs }) => attrs.type).sort(), [
    "error",
    "error",
    "error",
    "result",
  ]);
  await Promise.all(streams.map((stream) => stream.close()));
});

Deno.test("an invitation stays spent if its actor never heard of the registration", async () => {
  const { uri } = await invite(CLOSED);
  await using first = await invitee(uri);
  await using second = await invitee(uri);
  await server.reload({ modules_disabled: [...UNUSED, "invites"] });
  await first.iq(newcomer());
  await second.iqError(newcomer(), "forbidden");
  await server.reload({});
  await second.iqError(preauth(uri), "item-not-found");
});

Deno.test("a named invitation reserves its name, and makes no other", async () => {
  const { id, uri } = await invite("Zoë@localhost");
  assert.match(uri, /^xmpp:zo%C3%AB@localhost\?register;/);
  await refused(["invite", "zoë@localhost"], new RegExp(`${id} is for "zoë@localhost" already`));
  await using stream = await visitor(server);
  await stream.iqError(fields("zoë", "secret"), "conflict");
  await stream.iq(preauth(uri));
  await stream.iqError(newcomer(), "not-acceptable");
  await stream.iq(fields("Zoë", "secret"));
  await refused(["invite", "zoë@localhost"], /is taken/);
});

Deno.test("a revoked invitation stops at once, and frees its name", async () => {
  const name = uniqueName("kim");
  const { id, uri } = await invite(`${name}@localhost`);
  const closed = await invite(CLOSED);
  await using shown = await invitee(closed.uri);
  await using stream = await visitor(server);
  await stream.iqError(preauth(closed.uri), "item-not-found");
  await run("invite", "revoke", id);
  await run("invite", "revoke", closed.id);
  await shown.iqError(newcomer(), "service-unavailable");
  await stream.iqError(preauth(uri), "item-not-found");
  await stream.iq(fields(name, "secret"));
  await refused(["invite", "revoke", id], /shows the ids/);
});

Deno.test("expiry counts when the token is shown, not afterwards", async () => {
  await using stream = await visitor(server, CLOSED);
  let seconds = 0.1;
  // A loaded machine may need a longer life to get the token shown in time.
  const { id, uri } = await until(async () => {
    const made = await invite(CLOSED, "--expires", `${seconds *= 2}s`);
    return (await stream.request(preauth(made.uri))).attrs.type === "result" && made;
  }, "a token to be accepted");
  await until(async () => !await isOpen(id), "the invitation to expire");
  await until(async () => !await offersRegistration(), "the offer to end with it");
  await stream.iqError(preauth(uri), "item-not-found");
  await stream.iq(newcomer());
});

Deno.test("the landing page shows the link and its code, and no token is stored", async () => {
  const { id, uri, url } = await invite(CLOSED);
  const token = tokenIn(uri);
  const path = new URL(url).pathname;
  assert.equal(path, `/invite/${token}`);
  const response = await server.fetch(path);
  const page = await response.text();
  assert.ok(page.includes(`href="${uri}"`) && page.includes(renderSVG(uri, { border: 4 })));
  assert.equal(response.headers.get("Referrer-Policy"), "no-referrer");
  assert.equal(response.headers.get("Cache-Control"), "no-store");
  assert.ok(await isOpen(id));

  const data = join(server.directory, "data");
  const stored = readdirSync(data, { recursive: true }).map((name) => join(data, String(name)))
    .filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, "latin1")).join();
  assert.ok(stored.includes(id));
  assert.ok(!(stored + JSON.stringify(server.logs)).includes(token));

  await run("invite", "revoke", id);
  const gone = await server.fetch(path);
  assert.equal(gone.status, 404);
  assert.match(await gone.text(), /does not work/);
});

Deno.test("the invite command refuses bad input", async () => {
  await refused(["invite"], /host must be one of localhost, closed\.localhost/);
  await refused(["invite", "ann@localhost/desk"], /expected HOST or NAME@HOST/);
  await refused(["invite", "localhost", "--expires", "never"], /at most a year/);
});

Deno.test("an admin invites from a client; a user may not", async () => {
  await using admin = await server.admin();
  assertMatches(
    payloadOf(await admin.iq(command(CREATE_ACCOUNT, "", CLOSED))),
    `<command xmlns="http://jabber.org/protocol/commands" status="executing" sessionid="*">
      <x xmlns="jabber:x:data" type="form"><field var="username"/></x></command>`,
  );
  await admin.iqError(command(CREATE_ACCOUNT, submitted({ username: "a b" })), "bad-request");
  const uri = uriIn(
    await admin.iq(command(CREATE_ACCOUNT, submitted({ username: "Lee" }), CLOSED)),
  );
  await using stream = await invitee(uri);
  await stream.iq(fields("lee", "secret"));
  await using user = await server.user();
  await user.iqError(command(CREATE_ACCOUNT), "forbidden");
  const listed = async (client) => {
    const list = `<query xmlns="${DISCO}#items" node="http://jabber.org/protocol/commands"/>`;
    const items = elements(
      payloadOf(await client.iq(`<iq type="get" to="localhost">${list}</iq>`)),
    );
    return items.map(({ attrs }) => attrs.node).filter((node) => node?.includes("invite#"));
  };
  assert.deepEqual([await listed(admin), await listed(user)], [[INVITE, CREATE_ACCOUNT], [INVITE]]);
  assertMatches(
    await user.iq(
      `<iq type="get" to="localhost"><query xmlns="${DISCO}#info" node="${INVITE}"/></iq>`,
    ),
    `<iq><query xmlns="${DISCO}#info"><identity type="command-node"/></query></iq>`,
  );
});

Deno.test("whoever registers with a contact's invitation becomes that contact", async () => {
  await using admin = await server.admin();
  const either = uriIn(await admin.iq(command(INVITE)));
  assert.match(either, /^xmpp:admin@localhost\?roster;preauth=\w+;ibr=y$/);
  const form = submitted({ "roster-subscription": "1" });
  for (const uri of [either, uriIn(await admin.iq(command(CREATE_ACCOUNT, form)))]) {
    const name = uniqueName("new");
    await using stream = await invitee(uri, "localhost");
    await stream.iq(fields(name, "secret"));
    await until(async () => await subscription(admin, `${name}@localhost`) === "both", "a contact");
  }
});

Deno.test("a user's token approves one request, and registers nobody", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using eve = await server.user("eve");
  const uri = uriIn(await ann.iq(command(INVITE)));
  assert.equal(uri, `xmpp:${ann.bare}?roster;preauth=${tokenIn(uri)}`);
  await using stream = await visitor(server);
  await stream.iqError(preauth(uri), "item-not-found");

  const token = `<preauth xmlns="urn:xmpp:pars:0" token="${tokenIn(uri)}"/>`;
  for (const [sender, recipient] of [[eve, bob], [bob, ann], [eve, ann]]) {
    sender.send(`<presence to="${recipient.bare}" type="subscribed"/>`);
    sender.send(`<presence to="${recipient.bare}" type="subscribe">${token}</presence>`);
    await server.settle();
  }
  await until(async () => await subscription(ann, bob.bare) === "both", "a contact");
  assert.equal(await subscription(ann, eve.bare), undefined);
  assert.equal(await subscription(bob, eve.bare), undefined);
});

Deno.test("another feature can invite", async () => {
  const { id, expires } = await call("invites.create", { host: CLOSED, lifetimeMs: 3_600_000 });
  assert.ok(await isOpen(id));
  assert.ok(expires <= Date.now() + 3_600_000);
});

Deno.test("a user's invitations are limited, take no admin's name, and go with the user", async () => {
  await server.reload({
    allow_user_invites: true,
    unlimited_networks: [],
    admins: ["chief@localhost"],
  });
  await using user = await server.user();
  const create = (values = {}) => command(CREATE_ACCOUNT, submitted(values));
  const uri = uriIn(await user.iq(create({ username: "chief" })));
  await using stream = await invitee(uri, "localhost");
  await stream.iqError(fields("chief", "secret"), "conflict");
  await user.iqError(command(CREATE_ACCOUNT, "", CLOSED), "forbidden");
  for (let open = 1; open < 20; open++) await user.iq(create());
  await user.iqError(create(), "resource-constraint");

  await user.close();
  await run("user", "disable", user.bare);
  await stream.iqError(preauth(uri), "item-not-found");
  await stream.iq(preauth((await invite("chief@localhost")).uri));
  await stream.iq(fields("chief", "secret"));
  await server.reload({});
});
