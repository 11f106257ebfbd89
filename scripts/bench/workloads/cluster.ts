import { Nats } from "../../../tests/databases/nats.ts";
import { Postgresql } from "../../../tests/databases/postgresql.ts";
import { cpuMicroseconds } from "../../peers/proc.ts";
import type { Connection } from "../connection.ts";
import { Crowd } from "../crowd.ts";
import { drive, type Load, measureLoad } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { RoomChat } from "../room-chat.ts";
import { SERVERS } from "../servers.ts";
import { cost, type Measurement, type Round, type Workload } from "../workload.ts";

const WARM_UP_SHARE = 0.5;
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
    const nodes = [];
    while (nodes.length < 3) nodes.push(stack.use(await SERVERS.tercet({ config })));
    const crowds = nodes.map((node) => stack.use(new Crowd(node)));
    const pids = [nats.pid, ...nodes.map(({ pid }) => pid)];

    const measure = async (): Promise<Measurement[]> => {
      await crowds[0].register(2 * count + count / 2);
      const here = await crowds[0].online(count);
      const [left, right, third] = await Promise.all(
        crowds.map((crowd, at) => crowd.online(count / 2, count + at * count / 2)),
      );
      const local = await cpuPerDelivery(round, pids, new PairChat(here, { archived: false }));
      const pairs = left.flatMap((client, at) => [client, right[at]]);
      const across = await cpuPerDelivery(round, pids, new PairChat(pairs, { archived: false }));
      const room = `hall@conference.${round.server.host}`;
      const occupants = [...pairs, ...third];
      const talk = await RoomChat.open(room, occupants, Math.min(10, occupants.length));
      const inRoom = await cpuPerDelivery(round, pids, talk);
      return [
        cost("CPU per delivery, single server", "µs", alone),
        cost("CPU per delivery, within a node", "µs", local),
        cost("CPU per delivery, across nodes, with NATS", "µs", across),
        cost("Across nodes against within a node", "×", across / local),
        cost("Across nodes against a single server", "×", across / alone),
        cost("CPU per delivery in a room, without PostgreSQL", "µs", inRoom),
        cost(
          `Copies on the bus of a message to ${occupants.length} occupants`,
          "",
          await nats.countDuring(MARK, () => sayMarked(room, occupants)),
        ),
      ];
    };
    return await Promise.race([measure(), ...crowds.map(({ failure }) => failure)]);
  },
};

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
