import assert from "node:assert/strict";
import { join } from "node:path";
import { feature as accounts } from "../../actors/accounts/feature.ts";
import { childText } from "../../xmpp/element.ts";
import { assertMatches, type Client, sharedServer } from "../support/mod.ts";
import { feature, NS } from "./guinea-pig/feature.ts";

const server = sharedServer({ features: [feature], allowErrors: ["Actor crashed"] });

const order = (name: string, attrs = "") =>
  `<iq type="set" to="localhost"><${name} xmlns="${NS}" ${attrs}/></iq>`;
const tell = async (client: Client, name: string, attrs?: string) =>
  childText(await client.iq(order(name, attrs)), "done", NS);
const status = async () => (await server.actors()).find(({ name }) => name === feature.name)!;
const WAIT = `<error type="wait"/>`;

Deno.test("an actor is denied files, the network and other features' records", async () => {
  await using ann = await server.user("ann");
  const table = `feature="accounts" table="${accounts.tables[0].name}"`;
  const attempts = [
    [`what="read" value="${server.configFile}"`, /NotCapable/],
    [`what="write" value="${join(server.directory, "new")}"`, /NotCapable/],
    [`what="connect" value="${server.port()}"`, /NotCapable/],
    [`what="kv" value="${join(server.directory, "other.db")}"`, /NotCapable/],
    [`what="env"`, /NotCapable/],
    [`what="scan" ${table}`, /Cannot read/],
    [`what="put" ${table}`, /Cannot write/],
    [`what="call"`, /not among the declared calls/],
    [`what="erase" value="${ann.bare}"`, /only the feature that keeps accounts/],
  ] as const;
  for (const [attrs, refusal] of attempts) assert.match((await tell(ann, "try", attrs))!, refusal);
  assert.equal(await tell(ann, "try", `what="put" feature="guinea_pig" table="notes"`), "allowed");
});

Deno.test("a crash drops no connection, and the job in flight is tried again", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const { restarts } = await status();
  assert.equal(await tell(ann, "crash-once"), "survived");
  assert.equal((await status()).restarts, restarts + 1);
  ann.send(`<message to="${bob.jid}"><body>Still here</body></message>`);
  await bob.next("<message><body>Still here</body></message>");
});

Deno.test("a stanza that crashes an actor twice is refused and logged; others are served", async () => {
  await server.restartActor(feature.name);
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const [poison, innocent] = await Promise.all([
    ann.stream.request(order("crash")),
    tell(bob, "note", `value="beside the crash"`),
  ]);
  assertMatches(poison, `<iq type="error">${WAIT}</iq>`);
  assert.equal(innocent, "true");
  assert.equal((await server.expectLog("crashed an actor twice")).fields.from, ann.jid);
  assert.equal(await tell(ann, "say"), "oink");
});

Deno.test("a protecting filter fails closed, and a convenience fails open", async () => {
  server.allowErrors("crashed an actor twice");
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await server.restartActor(feature.name);
  ann.send(`<message to="${bob.jid}" id="closed"><guard xmlns="${NS}" crash="yes"/></message>`);
  await ann.next(`<message type="error" id="closed">${WAIT}</message>`);
  await server.restartActor(feature.name);
  ann.send(`<message to="${bob.jid}" id="open"><polish xmlns="${NS}" crash="yes"/></message>`);
  await bob.next(`<message id="open"/>`);
});

Deno.test("a hook that throws fails its own stanza only", async () => {
  await using ann = await server.user("ann");
  await server.restartActor(feature.name);
  const { restarts } = await status();
  await ann.iqError(order("throw"), "internal-server-error");
  assert.match(String((await server.expectLog("Job failed")).fields.error), /Thrown on purpose/);
  assert.equal(await tell(ann, "say"), "oink");
  assert.equal((await status()).restarts, restarts);
});

Deno.test("a hook may ask the very client whose stanza it holds, and no other can answer", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const asking = tell(ann, "ask");
  const { attrs: { id } } = await ann.expect(`<iq type="get" from="localhost"/>`);
  bob.send(`<iq type="result" id="${id}" to="localhost"/>`);
  await bob.roundTrip();
  ann.send(`<iq type="result" id="${id}" to="localhost"/>`);
  assert.equal(await asking, ann.jid);
});

Deno.test("every actor can be restarted while it works, and no write is lost", async () => {
  await using ann = await server.user("ann");
  const before = Number(await tell(ann, "notes"));
  let written = 0;
  let restarting = true;
  const writer = (async () => {
    while (restarting) assert.equal(await tell(ann, "note", `value="n${written++}"`), "true");
  })();
  for (const name of ["storage", feature.name, "accounts"]) await server.restartActor(name);
  restarting = false;
  await writer;
  assert.equal(Number(await tell(ann, "notes")), before + written);
  await assert.rejects(server.restartActor("nobody"), /the actors are storage, /);
});

Deno.test("HTTP bodies stream through an actor, at a path that can be moved", async () => {
  const body = new Uint8Array(3_000_000).map((_, at) => at % 251);
  await server.reload({ http_paths: { pig: "/farm/sty" } });
  const response = await server.fetch("/farm/sty/trough", { method: "POST", body });
  assert.equal(response.headers.get("x-path"), "/pig/trough");
  assert.ok(
    (await response.bytes()).every((byte, at, all) =>
      all.length === body.length && byte === body[at]
    ),
  );
  assert.equal((await (await server.fetch("/pig")).json()).status, 404);
});

Deno.test("a reload changes all or nothing, permissions included", async () => {
  await using ann = await server.user("ann");
  const file = join(server.directory, "pig.txt");
  const mayRead = async () => await tell(ann, "try", `what="read" value="${file}"`) === "allowed";
  await server.reload({ pig_word: "grunt" });
  assert.equal(await tell(ann, "say"), "grunt");

  server.writeFile("pig.txt", "bad");
  await assert.rejects(server.reload({ pig_word: "moo" }), /A pig cannot say moo/);
  await assert.rejects(server.reload({ pig_file: "pig.txt" }), /The pig file is bad/);
  await assert.rejects(server.reload({ c2s_ports: [] }), /needs a restart/);
  assert.deepEqual([await tell(ann, "say"), await mayRead()], ["grunt", false]);
  assert.equal(await tell(ann, "note", `value="after a failed reload"`), "true");

  server.writeFile("pig.txt", "good");
  await server.reload({ pig_file: "pig.txt" });
  assert.deepEqual([await tell(ann, "say"), await mayRead()], ["oink", true]);

  await server.reload({ modules_disabled: [feature.name] });
  await ann.iqError(order("say"), "service-unavailable");
  await server.reload({});
  assert.equal(await tell(ann, "say"), "oink");
});

Deno.test("a job that never ends is answered, and a stalled actor is replaced", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await server.reload({ actor_timeout: 1.5 });
  const answers = await Promise.all([
    ann.stream.request(order("hang")),
    bob.stream.request(order("stall")),
  ]);
  for (const answer of answers) assertMatches(answer, `<iq type="error">${WAIT}</iq>`);
  await server.expectLog(/stopped answering/);
  await server.reload({});
  assert.equal(await tell(ann, "say"), "oink");
});

Deno.test("a suspended hook sees nothing until a reload or a restart", async () => {
  await using ann = await server.user("ann");
  const reloadOrRestart = [() => server.reload({}), () => server.restartActor(feature.name)];
  for (const resume of reloadOrRestart) {
    await tell(ann, "suspend", `value="order"`);
    await ann.iqError(order("say"), "service-unavailable");
    await resume();
    assert.equal(await tell(ann, "say"), "oink");
  }
});
