import assert from "node:assert/strict";
import { childText } from "../../xmpp/element.ts";
import { type TestServer, until } from "../support/mod.ts";
import { statusOf } from "../upload/dialogue.ts";
import { Talk } from "./talk.ts";
import { cables, FAILOVER_MS, nodes, ownerOf, services, userAt } from "./world.ts";

/** Such messages wait for no disk, so many are between the nodes at any moment. */
const UNARCHIVED = `<no-permanent-store xmlns="urn:xmpp:hints"/>`;

/** Those who are left see everyone on the node leave the room, and nobody else. */
async function expectGone(talk: Talk, node: TestServer): Promise<void> {
  const gone = talk.talkers.filter((talker) => talker.node === node);
  for (const { client } of talk.talkers.filter((talker) => talker.node !== node)) {
    for (const { client: { username } } of gone) {
      await client.expect(`<presence from="${talk.room}/${username}" type="unavailable"/>`);
    }
    await client.expectNoneYet(`<presence type="unavailable"/>`);
  }
}

const others = (node: TestServer) => nodes.filter((other) => other !== node);

async function logged(node: TestServer, text: string, since: number): Promise<void> {
  const isThere = () =>
    node.logs.some(({ time, message }) => time >= since && message.includes(text));
  await until(isThere, `the log to say "${text}"`, FAILOVER_MS);
}

Deno.test("when the rooms' node is killed, they carry on with those who are left", async () => {
  const victim = await ownerOf("rooms");
  await using talk = await Talk.begin();
  const killedAt = Date.now();
  await victim.kill();
  await talk.flows(victim, 2);
  console.log(`All were talking again ${Date.now() - killedAt} ms after the kill`);
  await expectGone(talk, victim);
  await victim.start();
  await talk.flows(victim);
  await talk.check({ whole: false });
});

const ABSENCES = [
  {
    actor: "rooms",
    how: "paused",
    begin: ({ pid }: TestServer) => Deno.kill(pid, "SIGSTOP"),
    end: ({ pid }: TestServer) => Deno.kill(pid, "SIGCONT"),
  },
  {
    actor: "archive",
    how: "cut off from NATS",
    begin: (node: TestServer) => cables.get(node)!.unplug(),
    end: (node: TestServer) => cables.get(node)!.plugIn(),
  },
];

for (const { actor, how, begin, end } of ABSENCES) {
  Deno.test(`the ${actor} node is fenced when ${how} past its lease, and rejoins`, async () => {
    const sleeper = await ownerOf(actor);
    await using talk = await Talk.begin();
    const pausedAt = Date.now();
    begin(sleeper);
    try {
      await logged(others(sleeper)[0], "A node has left", pausedAt);
      await talk.flows(sleeper);
      if (how !== "paused") {
        await logged(sleeper, "The others have taken over", pausedAt);
        assert.equal(await statusOf(sleeper.fetch("/health")), 503);
        assert.equal(await statusOf(others(sleeper)[0].fetch("/health")), 200);
      }
    } finally {
      end(sleeper);
    }
    await logged(sleeper, "Joined the cluster", pausedAt);
    for (const { node, client } of talk.talkers) {
      if (node === sleeper) await client.expectStreamError("system-shutdown");
    }
    await talk.flows(sleeper);
    await expectGone(talk, sleeper);
    await talk.check({ whole: false });
    await using _newcomer = await userAt(sleeper);
  });
}

Deno.test("a removed contact gets no presence, though the event was lost with its node", async () => {
  let lost = await ownerOf("roster");
  for (; lost === await ownerOf("presence"); lost = await ownerOf("roster")) await lost.restart();
  const survivor = await ownerOf("presence");
  const presenceActor = async () =>
    (await survivor.actors()).find(({ name }) => name === "presence")!;
  const ann = await userAt(lost);
  await using bob = await userAt(survivor);
  bob.send(`<presence to="${ann.bare}" type="subscribe"/>`);
  await ann.expect(`<presence type="subscribe"/>`);
  ann.send(`<presence to="${bob.bare}" type="subscribed"/>`);
  await bob.expect(`<presence from="${ann.jid}"/>`);

  const [{ restarts }, cutAt] = [await presenceActor(), Date.now()];
  const roster = (type: string, item = "") =>
    `<iq type="${type}" id="roster"><query xmlns="jabber:iq:roster">${item}</query></iq>`;
  cables.get(lost)!.unplug();
  try {
    ann.send(roster("set", `<item jid="${bob.bare}" subscription="remove"/>`));
    await until(async () => (await presenceActor()).restarts > restarts, "a restart", FAILOVER_MS);
    await using again = await survivor.login(ann.bare, ann.password);
    assert.doesNotMatch(JSON.stringify(await again.iq(roster("get"))), new RegExp(bob.username));
    await again.goOnline();
    await again.roundTrip();
    await bob.expectNoneYet(`<presence from="${again.jid}"/>`);
  } finally {
    cables.get(lost)!.plugIn();
  }
  await logged(lost, "Joined the cluster", cutAt);
});

Deno.test("NATS and PostgreSQL restart, and are away for longer than a lease", async () => {
  await using talk = await Talk.begin();
  const began = Date.now();
  for (const service of [services.nats, services.postgresql]) {
    await service.stop();
    await service.start();
    await talk.flows();

    const refused = talk.talkers.map(({ errors }) => errors.length);
    const pastTheLease = Date.now() + 10_000;
    await service.stop();
    await until(
      () =>
        Date.now() > pastTheLease &&
        talk.talkers.every(({ errors }, at) => errors.length > refused[at]),
      "everyone to be told to wait",
      FAILOVER_MS,
    ).finally(() => service.start());
    await talk.flows();
  }
  await talk.check({ whole: true });
  assert.ok(talk.talkers.every(({ isConnected }) => isConnected));
  const departures = nodes.flatMap(({ logs }) => logs)
    .filter(({ time, message }) => time >= began && message.includes("has left"));
  assert.deepEqual(departures, []);
});

Deno.test("SIGTERM hands over first, and the others notice nothing", async () => {
  const leaver = await ownerOf("rooms");
  await using talk = await Talk.begin();
  await others(leaver)[0].restartActor("storage");
  await leaver.stop();
  await talk.flows(leaver);
  await expectGone(talk, leaver);
  await leaver.start();
  await talk.flows(leaver);
  await talk.check({ whole: true });
  assert.deepEqual(talk.errors, []);
});

Deno.test("messages that are on their way to a stopping node are kept for later", async () => {
  const keeper = await ownerOf("offline");
  const [leaver] = others(keeper);
  const bob = await userAt(leaver);
  await using ann = await userAt(keeper);
  const sent: string[] = [];
  const stopped = leaver.stop();
  try {
    while (!bob.stream.isClosed) {
      for (let burst = 0; burst < 50; burst++) {
        const body = `${sent.length}`;
        sent.push(body);
        ann.send(
          `<message to="${bob.bare}" type="chat"><body>${body}</body>${UNARCHIVED}</message>`,
        );
      }
      await ann.roundTrip();
    }
  } finally {
    await stopped;
    await leaver.start();
  }
  await ann.expectNoneYet(`<message type="error"/>`);
  await using returned = await keeper.login(bob.bare, bob.password);
  await returned.goOnline();
  const heard: (string | undefined)[] = [];
  await until(() => {
    const messages = [bob, returned].flatMap(({ stream }) => stream.inbox.takeAll("<message/>"));
    heard.push(...messages.map((message) => childText(message, "body")));
    return heard.length >= sent.length;
  }, () => `${sent.length} messages; ${heard.length} came`);
  assert.deepEqual(heard.toSorted(), sent.toSorted());
});
