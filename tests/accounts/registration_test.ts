import assert from "node:assert/strict";
import { child } from "../../xmpp/element.ts";
import { assertMatches, sharedServer, uniqueName } from "../support/mod.ts";
import { canLogIn, fields, register, visitor } from "./dialogue.ts";

const FEATURE_NS = "http://jabber.org/features/iq-register";
const GET = `<iq type="get"><query xmlns="jabber:iq:register"/></iq>`;

const server = sharedServer({ config: { admins: ["admin@localhost", "boss@localhost"] } });
const newcomer = () => fields(uniqueName("new"), "secret");

/** Reloads with loopback limited like any other address, until disposed. */
async function limited(config = {}) {
  await server.reload({ unlimited_networks: [], ...config });
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}

Deno.test("a visitor asks for the fields, registers and logs in on the same stream", async () => {
  await using stream = await visitor(server);
  assert.ok(child(stream.features, "register", FEATURE_NS));
  assertMatches(
    await stream.iq(GET),
    `<iq><query xmlns="jabber:iq:register"><username/><password/>
      <x xmlns="jabber:x:data" type="form"><field var="password" type="text-private"/></x>
    </query></iq>`,
  );
  await stream.iq(fields("Émile", "plum tree"));
  await stream.authenticate("émile", "plum tree");
  assert.equal(await stream.bind("desk"), "émile@localhost/desk");
});

Deno.test("a visitor registers with the data form", async () => {
  await using stream = await visitor(server);
  const form = (type: string) =>
    register(`<x xmlns="jabber:x:data" type="${type}">
      <field var="FORM_TYPE"><value>jabber:iq:register</value></field>
      <field var="username"><value>formal</value></field>
      <field var="password"><value>secret</value></field></x>`);
  await stream.iqError(form("cancel"), "bad-request");
  await stream.iq(form("submit"));
  assert.ok(await canLogIn(server, "formal@localhost", "secret"));
});

Deno.test("bad registrations are refused and make no account", async () => {
  await using stream = await visitor(server);
  for (const name of ["", "two words", "a@b", "a/b", "x".repeat(1024)]) {
    await stream.iqError(fields(name, "secret"), "not-acceptable");
  }
  for (const password of ["", "x".repeat(1025), "private use \ue000", "\u00ad"]) {
    await stream.iqError(fields("picky", password), "not-acceptable");
  }
  await stream.iqError(register("<remove/>"), "unexpected-request");
  await stream.iq(fields("picky", "secret"));
});

Deno.test("of two who want one name at once, one gets it", async () => {
  await using first = await visitor(server);
  await using second = await visitor(server);
  const replies = await Promise.all([
    first.request(fields("wanted", "first")),
    second.request(fields("WANTED", "second")),
  ]);
  const won = replies.map((reply) => reply.attrs.type === "result");
  assert.notEqual(won[0], won[1]);
  assert.equal(await canLogIn(server, "wanted@localhost", "first"), won[0]);
  assert.equal(await canLogIn(server, "wanted@localhost", "second"), won[1]);
});

Deno.test("registration is closed unless allowed", async () => {
  await using _ = await limited({ allow_registration: undefined });
  await using stream = await visitor(server);
  assert.equal(child(stream.features, "register", FEATURE_NS), undefined);
  await stream.iqError(GET, "service-unavailable");
  await stream.iqError(newcomer(), "service-unavailable");
});

Deno.test("an admin's name can be registered only from an unlimited network", async () => {
  {
    await using _ = await limited();
    await using stream = await visitor(server);
    await stream.iqError(fields("Boss", "mine now"), "conflict");
  }
  await using stream = await visitor(server);
  await stream.iq(fields("boss", "secret"));
});

Deno.test("an address may register so many accounts; mistakes do not count", async () => {
  const { username } = await server.account();
  await using _ = await limited({ registration_throttle_max: 2 });
  await using stream = await visitor(server);
  await stream.iqError(fields(username, "secret"), "conflict");
  await stream.iq(newcomer());
  await stream.iq(newcomer());
  await using again = await visitor(server);
  const refusal = await again.iqError(newcomer(), "policy-violation");
  assertMatches(refusal, `<iq><error type="wait"/></iq>`);
});

Deno.test("an address cannot try names without end", async () => {
  const { username } = await server.account();
  await using _ = await limited({ registration_throttle_max: 1 });
  await using stream = await visitor(server);
  for (let tries = 0; tries < 10; tries++) await stream.iqError(fields(username, "x"), "conflict");
  await stream.iqError(fields(username, "x"), "policy-violation");
});

for (
  const limit of [{ registration_throttle_total_max: 1 }, {
    min_seconds_between_registrations: 600,
  }]
) {
  Deno.test(`${Object.keys(limit)} binds all but unlimited and allowlisted addresses`, async () => {
    await using _ = await limited(limit);
    await using stream = await visitor(server);
    await stream.iq(newcomer());
    await stream.iqError(newcomer(), "policy-violation");
    for (
      const exemption of [{}, { unlimited_networks: [], registration_allowlist: ["127.0.0.1"] }]
    ) {
      await server.reload({ ...limit, ...exemption });
      await using exempt = await visitor(server);
      await exempt.iq(newcomer());
      await exempt.iq(newcomer());
    }
  });
}

Deno.test("blocked and unlisted addresses cannot register", async () => {
  const blocked = { registration_blocklist: ["127.0.0.0/24"] };
  for (const config of [blocked, { allowlist_registration_only: true }]) {
    await using _ = await limited(config);
    await using stream = await visitor(server);
    await stream.iqError(newcomer(), "forbidden");
  }
});
