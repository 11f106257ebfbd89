import { once } from "node:events";
import net from "node:net";
import { RawStream } from "../../../tests/support/stream.ts";
import { times } from "../crowd.ts";
import { residentKibibytes } from "../../peers/proc.ts";
import { drive, type Load, memoryAtRest, quantile } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { cost, type Round, type Workload } from "../workload.ts";

const CHAT_INTERVAL_MS = 5;
const FLOOD_BACKLOG = 2 ** 20;
const LOITERERS_PER_ADDRESS = 50;
const PASSWORD = "benchmark";

export const crowding: Workload = {
  name: "crowding",
  summary:
    "Others' latency beside a flooder, a client that never reads and 2,000 unfinished logins",
  servers: ["tercet"],
  // The crowd is unlimited. The others come from further loopback addresses, and meet the defaults.
  tercet: { config: { unlimited_networks: ["127.0.0.1"] } },
  async run(round) {
    const chat = new PairChat(await round.crowd.gather(round.scaled(200)), { archived: false });
    const sample = async (): Promise<number[]> => {
      const latencies: number[] = chat.latencies = [];
      await drive(paced(chat), round.seconds);
      return [0.5, 0.99].map((share) => quantile(latencies, share));
    };
    await sample();
    const memoryBefore = await memoryAtRest(round);
    const calm = await sample();

    await using pests = new AsyncDisposableStack();
    await times(round.scaled(2000), async (index) => {
      pests.adopt(await loiter(round, index), (socket) => void socket.destroy());
    });
    const flooder = pests.use(await logIn(round, "flooder"));
    const deaf = pests.use(await logIn(round, "deaf"));
    deaf.stopReading();
    const bulk = `<message to="deaf@${round.server.host}/pest"><body>Hi</body></message>`;
    const question = `<iq type="get" id="q"><query xmlns="jabber:iq:roster"/></iq>`;
    pests.adopt(flood(flooder, bulk), clearInterval);
    pests.adopt(flood(deaf, question), clearInterval);
    // The floods begin with all the rate that a connection may save up.
    const onset = await sample();
    const crowded = await sample();
    const growth = residentKibibytes(round.server.pid) - memoryBefore;
    return [
      ...["p50", "p99"].flatMap((name, at) => [
        cost(`${name} calm`, "ms", calm[at]),
        cost(`${name} crowded`, "ms", crowded[at]),
        cost(`${name} crowded over calm`, "×", crowded[at] / calm[at]),
        cost(`${name} at the onset over calm`, "×", onset[at] / calm[at]),
      ]),
      cost("More memory", "MiB", growth / 1024),
    ];
  },
};

function paced(chat: PairChat): Load {
  let timer: ReturnType<typeof setInterval>;
  return {
    get expected() {
      return chat.expected;
    },
    get delivered() {
      return chat.delivered;
    },
    start: () => void (timer = setInterval(() => chat.send(), CHAT_INTERVAL_MS)),
    stop: () => clearInterval(timer),
  };
}

async function logIn({ server }: Round, name: string): Promise<RawStream> {
  const certificate = (): string => Deno.readTextFileSync(server.certificateFile);
  const endpoint = { host: server.host, port: server.port, certificate };
  const stream = await RawStream.connect(endpoint, { localAddress: "127.0.0.2" });
  await stream.secure();
  await stream.register(name, PASSWORD);
  await stream.authenticate(name, PASSWORD);
  await stream.bind("pest");
  return stream;
}

/** Keeps the connection as full as the server lets it be. */
function flood(stream: RawStream, stanza: string): ReturnType<typeof setInterval> {
  const piece = stanza.repeat(FLOOD_BACKLOG / stanza.length);
  return setInterval(() => {
    if (!stream.isClosed && stream.socket!.writableLength < FLOOD_BACKLOG) stream.send(piece);
  }, CHAT_INTERVAL_MS);
}

/** Opens a stream, and stops in the middle of an element. */
async function loiter({ server }: Round, index: number): Promise<net.Socket> {
  const localAddress = `127.0.1.${1 + Math.floor(index / LOITERERS_PER_ADDRESS) % 250}`;
  const socket = net.connect({ host: "127.0.0.1", port: server.port, localAddress });
  socket.write(
    `<stream:stream to="${server.host}" version="1.0" xmlns="jabber:client" ` +
      `xmlns:stream="http://etherx.jabber.org/streams"><auth>${"A".repeat(5000)}`,
  );
  await once(socket, "data");
  return socket.on("error", () => socket.destroy());
}
