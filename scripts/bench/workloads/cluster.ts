import { Nats } from "../../../tests/databases/nats.ts";
import { Postgresql } from "../../../tests/databases/postgresql.ts";
import type { Peer } from "../../peers/mod.ts";
import { cpuMicroseconds, residentKibibytes } from "../../peers/proc.ts";
import type { Connection } from "../connection.ts";
import { Crowd } from "../crowd.ts";
import { drive, type Load, measureLoad, rest, WARM_UP_SHARE } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { RoomChat } from "../room-chat.ts";
import { SERVERS } from "../servers.ts";
import { cost, type Measurement, type Round, type Workload } from "../workload.ts";

const MARK = "counted-on-the-bus";

export const cluster: Workload = {
  name: "cluster",
  summary: "Chat within and across three nodes, and a room's copies on the bus",
  servers: ["tercet"],
  async run(round) {
    const count = round.scaled(200);
    const single = new PairChat(await round.crowd.gather(count), { archived: false });
    const alone = (await measureLoad(round, single)).cpuPerDelivery;

    await using postgresql = await Postgresql.launch();
    await using nats = await Nats.launch();
    await using stack = new AsyncDisposableStack();
    const postgresql_url = await postgresql.createDatabase();
    const config = { storage: "postgresql", postgresql_url, nats_url: nats.url };
    const nodes: Peer[] = [];
    while (nodes.length < 3) nodes.push(stack.use(await SERVERS.tercet({ config })));
    const crowds = nodes.map((node) => stack.use(new Crowd(node)));
    const postmaster = parseInt(
      Deno.readTextFileSync(`${postgresql.directory}/data/postmaster.pid`),
    );
    const pids = [nats.pid, postmaster, ...nodes.map(({ pid }) => pid)];

    const measure = async (): Promise<Measurement[]> => {
      const idlers = round.scaled(2000);
      await crowds[0].register(3 * count + idlers);
      const mirrored = await growthOf(
        round,
        nodes.slice(1),
        () => crowds[0].online(idlers, 3 * count),
      );
      crowds[0].disconnect();
      const here = await crowds[0].online(count);
      const [left, right, third] = await Promise.all(
        crowds.map((crowd, at) => crowd.online(count / 2, count + at * count / 2)),
      );
      const local = await cpuPerDelivery(round, pids, new PairChat(here, { archived: false }));
      const pairs = left.flatMap((client, at) => [client, right[at]]);
      const across = await cpuPerDelivery(round, pids, new PairChat(pairs, { archived: false }));
      const archived = await cpuPerDelivery(round, pids, new PairChat(pairs, { archived: true }));
      const room = `hall@conference.${round.server.host}`;
      const occupants = [...pairs, ...third];
      const talk = await RoomChat.open(room, occupants, Math.min(10, occupants.length));
      const inRoom = await cpuPerDelivery(round, pids, talk);
      return [
        cost("CPU per delivery, single server", "µs", alone),
        cost("CPU per delivery, within a node", "µs", local),
        cost("CPU per delivery, across nodes", "µs", across),
        cost("Across nodes against within a node", "×", across / local),
        cost("Across nodes against a single server", "×", across / alone),
        cost("CPU per delivery, across nodes and archived", "µs", archived),
        cost("CPU per delivery, in a room on all nodes", "µs", inRoom),
        cost("Memory per client of another node", "KiB", mirrored / idlers),
        cost(
          `A message to ${occupants.length} occupants on the bus`,
          "copies",
          await nats.countDuring(MARK, () => sayMarked(room, occupants)),
        ),
      ];
    };
    return await Promise.race([measure(), ...crowds.map(({ failure }) => failure)]);
  },
};

/** By how much the nodes' resident memory grows on average, in KiB. */
async function growthOf(
  round: Round,
  nodes: Peer[],
  work: () => Promise<unknown>,
): Promise<number> {
  const total = async (): Promise<number> => {
    await rest(round);
    return nodes.reduce((sum, { pid }) => sum + residentKibibytes(pid), 0);
  };
  const before = await total();
  await work();
  return (await total() - before) / nodes.length;
}

/** Of all nodes, NATS and PostgreSQL together. */
async function cpuPerDelivery(round: Round, pids: number[], load: Load): Promise<number> {
  const cpu = (): number => pids.reduce((sum, pid) => sum + cpuMicroseconds(pid), 0);
  await drive(load, round.seconds * WARM_UP_SHARE);
  const before = { cpu: cpu(), delivered: load.delivered };
  await drive(load, round.seconds);
  return (cpu() - before.cpu) / (load.delivered - before.delivered);
}

async function sayMarked(room: string, occupants: Connection[]): Promise<void> {
  const heard = occupants.map((occupant) => {
    const { promise, resolve } = Promise.withResolvers<void>();
    occupant.scan("body", () => resolve());
    return promise;
  });
  occupants[0].send(`<message to="${room}" type="groupchat"><body>${MARK}</body></message>`);
  await Promise.all(heard);
}
