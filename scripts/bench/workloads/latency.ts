import { drive, type Load, measureLoad, quantile } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { cost, type Measurement, type Workload } from "../workload.ts";

const IDLE_RATE = 100;

export const latency: Workload = {
  name: "latency",
  summary: "A no-store message's time on its way, idle and at half the server's own top rate",
  async run(round) {
    const chat = new PairChat(await round.crowd.gather(round.scaled(200)), { archived: false });
    const halfRate = (await measureLoad(round, chat)).perSecond / 2;
    const sample = async (state: string, rate: number): Promise<Measurement[]> => {
      const latencies: number[] = chat.latencies = [];
      await drive(paced(chat, rate), round.seconds);
      return [
        cost(`p50 ${state}`, "ms", quantile(latencies, 0.5)),
        cost(`p99 ${state}`, "ms", quantile(latencies, 0.99)),
      ];
    };
    return [
      ...await sample("idle", IDLE_RATE),
      ...await sample("at half load", halfRate),
      { metric: "Half load", unit: "/s", value: halfRate },
    ];
  },
};

/** Sends by the clock and not on delivery, so that a stalled server does not ease its own load. */
function paced(chat: PairChat, perSecond: number): Load {
  let timer: ReturnType<typeof setInterval>;
  return {
    get expected() {
      return chat.expected;
    },
    get delivered() {
      return chat.delivered;
    },
    start() {
      const began = performance.now();
      let sent = 0;
      timer = setInterval(() => {
        const due = (performance.now() - began) / 1000 * perSecond;
        for (; sent < due; sent++) chat.send();
      }, 1);
    },
    stop: () => clearInterval(timer),
  };
}
