import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { builtInFeatures } from "../../actors/features.ts";
import { childText } from "../../xmpp/element.ts";
import { FarStream } from "../links/far-stream.ts";
import { type TestServer, until } from "../support/mod.ts";
import { getSlot } from "../upload/dialogue.ts";
import { Talk } from "./talk.ts";
import {
  chat,
  GATEWAY,
  nodes,
  ownerOf,
  saying,
  SECRET,
  services,
  statusAt,
  userAt,
} from "./world.ts";

const SM = `xmlns="urn:xmpp:sm:3"`;

Deno.test("cluster status lists each node, and one owner for each actor", async () => {
  await ownerOf("rooms");
  await using _ann = await userAt(nodes[1]);
  const own = builtInFeatures.filter(({ name, everyNode }) => everyNode || name === "storage");
  const leased = (await nodes[0].actors()).map(({ name }) => name)
    .filter((name) => !own.some((feature) => feature.name === name));
  // Just after the start, leases are still being spread, and one on its way has no owner.
  const rows = await until(async () => {
    const rows = await statusAt(nodes[1]);
    const isSpread = rows.every(({ owns }) => owns.length > 0);
    return isSpread && rows.flatMap(({ owns }) => owns).length >= leased.length && rows;
  }, "all leases to be held");
  assert.deepEqual(rows.map(({ pid }) => pid).sort(), nodes.map(({ pid }) => pid).sort());
  assert.deepEqual(rows.filter(({ self }) => self).map(({ sessions }) => sessions), [1]);
  assert.deepEqual(rows.flatMap(({ owns }) => owns).sort(), leased.sort());
  const { stdout } = await nodes[2].cli("cluster", "status");
  assert.match(stdout, /^NODE +HOST .* OWNS\n/);
  assert.match(stdout, new RegExp(`\\d\\* .* ${nodes[2].pid} .* serving`));
});

Deno.test("a stanza larger than a NATS message crosses whole", async () => {
  await using ann = await userAt(nodes[0]);
  await using bob = await userAt(nodes[1]);
  const body = "é".repeat(60_000);
  ann.send(chat(bob.bare, body));
  assert.equal(childText(await bob.expect("<message/>"), "body"), body);
});

Deno.test("a resource that is bound at another node replaces the first", async () => {
  const first = await userAt(nodes[0]);
  await using second = await nodes[1].login(first.bare, first.password, first.resource);
  await first.expectStreamError("conflict");
  await using bob = await userAt(nodes[2]);
  bob.send(chat(first.jid, "Hello"));
  await second.expect(saying("Hello"));
});

Deno.test("a stream resumes at each node in turn, and loses and reorders nothing", async () => {
  await using ann = await userAt(nodes[0]);
  await using bob = await userAt(nodes[2]);
  let stream = ann.stream;
  stream.send(`<enable ${SM} resume="true"/>`);
  const { id } = (await stream.expect(`<enabled ${SM}/>`)).attrs;
  let [sent, handled] = [0, 0];
  const sending = setInterval(() => bob.send(chat(ann.jid, `${sent++}`)), 10);
  try {
    for (const node of [nodes[1], nodes[2], nodes[0]]) {
      for (const _ of [1, 2, 3]) {
        assert.equal(childText(await stream.expect("<message/>"), "body"), `${handled++}`);
      }
      await stream.cut();
      stream = await node.connect();
      await stream.secure();
      await stream.authenticate(ann.username, ann.password);
      stream.send(`<resume ${SM} previd="${id}" h="${handled}"/>`);
      await stream.next(`<resumed ${SM}/>`);
    }
  } finally {
    clearInterval(sending);
  }
  while (handled < sent) {
    assert.equal(childText(await stream.expect("<message/>"), "body"), `${handled++}`);
  }
  stream.sendStanza(chat(bob.jid, "Back"));
  await bob.expect(`<message from="${ann.jid}"><body>Back</body></message>`);
  stream.send(`<a ${SM} h="${handled}"/>`);
  await stream.close();
});

Deno.test("a file that is put through one node is served by the others, and a backup runs", async () => {
  const owner = await ownerOf("upload");
  const entry = nodes.find((node) => node !== owner)!;
  await using ann = await userAt(entry);
  const bytes = Uint8Array.from({ length: 1_000_000 }, (_, at) => at % 251);
  const slot = await getSlot(entry, ann, bytes.length);
  assert.equal(await slot.put(bytes), 201);
  for (const node of nodes) {
    assert.deepEqual(await (await node.fetch(slot.path)).bytes(), bytes);
  }
  const { stderr } = await entry.cli("backup", `${entry.directory}/backup`);
  assert.match(stderr, /Wrote [1-9]\d* records/);
});

Deno.test("a room's message crosses the bus once for each node, not for each occupant", async () => {
  const [rooms, archive] = [await ownerOf("rooms"), await ownerOf("archive")];
  await using talk = await Talk.begin();
  const { client } = talk.talkers.find(({ node }) => node === rooms)!;
  const copies = await services.nats.countDuring("Counted", async () => {
    client.send(`<message to="${talk.room}" type="groupchat"><body>Counted</body></message>`);
    await until(() => talk.talkers.every(({ heard }) => heard.groupchat.includes("Counted")));
  });
  assert.equal(copies, nodes.length - 1 + (archive === rooms ? 0 : 1));
});

async function gatewayAt(node: TestServer): Promise<FarStream> {
  const stream = await FarStream.connect(node.port("component"), "jabber:component:accept");
  await stream.open(`to="${GATEWAY}"`);
  stream.send(
    `<handshake>${createHash("sha1").update(stream.id + SECRET).digest("hex")}</handshake>`,
  );
  return stream;
}

Deno.test("a component at one node serves the users of all, and has no rival", async () => {
  const gateway = await gatewayAt(nodes[0]);
  await gateway.next("<handshake/>");
  await using ann = await userAt(nodes[1]);
  ann.send(chat(`bot@${GATEWAY}`, "Hello"));
  await gateway.next(saying("Hello"));
  gateway.send(chat(ann.jid, "Back"));
  await ann.expect(saying("Back"));
  await (await gatewayAt(nodes[2])).expectStreamError("conflict");
  assert.match((await nodes[2].cli("s2s", "list")).stdout, new RegExp(GATEWAY));
  gateway.send("</stream:stream>");
});

Deno.test("a reload at one node reaches all, and names a node that refuses", async () => {
  const file = Deno.readTextFileSync(nodes[2].configFile);
  nodes[2].writeFile("tercet.toml", `no_such_option = 1\n${file}`);
  await assert.rejects(nodes[0].reload(), /not all others:\nnode \d+: .*no_such_option/s);
  nodes[2].writeFile("tercet.toml", file);
  await nodes[0].reload();
  for (const node of nodes) await node.expectLog("Configuration reloaded");
});
