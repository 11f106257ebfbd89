import { until } from "../../../tests/support/wait.ts";
import { PATIENCE_MS } from "../connection.ts";
import { type Crowd, times } from "../crowd.ts";
import { cpuWhenQuiet } from "../measure.ts";
import { cost, type Workload } from "../workload.ts";

const CONTACTS = 20;

export const logins: Workload = {
  name: "logins",
  summary: "1,000 clients with 20 contacts each log in at once, after a restart",
  async run(round) {
    const { crowd, server } = round;
    const count = Math.max(round.scaled(1000), CONTACTS + 2);
    await befriend(crowd, count);
    await server.restart();

    const cpuBefore = await cpuWhenQuiet(round);
    const began = performance.now();
    let unseen = count * CONTACTS;
    const logIn = async (index: number): Promise<void> => {
      const client = await crowd.login(index);
      const awaited = new Set(contactsOf(index, count));
      client.scan("status", (status) => {
        if (awaited.delete(Number(status))) unseen--;
      });
      client.send(`<presence><status>${index}</status></presence>`);
    };
    await times(count, logIn, count);
    await until(() => unseen === 0, () => `${unseen} more presences`, PATIENCE_MS);
    const seconds = (performance.now() - began) / 1000;
    const cpu = await cpuWhenQuiet(round) - cpuBefore;
    return [
      cost("CPU per login", "ms", cpu / 1000 / count),
      cost("Until all see their contacts", "s", seconds),
    ];
  },
};

/** The clients stand in a ring, and know their neighbours on both sides. */
function contactsOf(index: number, count: number): number[] {
  const distances = Array.from({ length: CONTACTS / 2 }, (_, step) => step + 1);
  return distances.flatMap((step) => [(index + step) % count, (index - step + count) % count]);
}

async function befriend(crowd: Crowd, count: number): Promise<void> {
  await crowd.register(count);
  const clients = await times(count, (index) => crowd.login(index));
  for (const type of ["subscribe", "subscribed"]) {
    await times(count, async (index) => {
      for (const contact of contactsOf(index, count)) {
        clients[index].send(`<presence to="${crowd.address(contact)}" type="${type}"/>`);
      }
      await clients[index].ping();
    });
  }
  crowd.disconnect();
}
