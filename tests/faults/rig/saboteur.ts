/** Loaded into a worker before the feature's own module, to make it fail on request. */

import { type Breakage, CHANNEL, heapBytes, type Order } from "./orders.ts";

/** An actor that has too little to say is struck after this long. */
const PATIENCE_MS = 400;
/** Long enough to be replaced. The thread then ends, and lets go of its ports. */
const STALL_MS = 6000;

const worker = globalThis as unknown as { name: string; postMessage(...args: unknown[]): void };
const channel = new BroadcastChannel(CHANNEL);
let armed: { kind: "crash" | "stall"; skip: number } | undefined;
let breakage: Breakage | undefined;
let mendsItself = false;

channel.onmessage = ({ data: order }: MessageEvent<Order>) => {
  if (order.actor !== worker.name) return;
  if (order.kind === "weigh") {
    channel.postMessage({ weighed: worker.name, bytes: heapBytes() });
  } else if (order.kind === "break") {
    breakage = order.how;
    mendsItself = order.once ?? false;
  } else {
    armed = order;
    setTimeout(strike, PATIENCE_MS);
  }
};

function strike(): void {
  const kind = armed?.kind;
  armed = undefined;
  if (kind === "crash") Promise.reject(new Error("Sabotage"));
  if (kind === "stall") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, STALL_MS);
}

/** The worst moment is when work is done, and nobody has been told. */
function striking<Args extends unknown[]>(post: (...args: Args) => void) {
  return function (this: unknown, ...args: Args): void {
    if (armed && armed.skip-- === 0) strike();
    post.apply(this, args);
  };
}

worker.postMessage = striking(worker.postMessage);
MessagePort.prototype.postMessage = striking(MessagePort.prototype.postMessage as () => void);

const { commit } = Deno.AtomicOperation.prototype;
Deno.AtomicOperation.prototype.commit = async function () {
  if (!breakage) return await commit.call(this);
  if (breakage === "mislead") await commit.call(this);
  if (mendsItself) breakage = undefined;
  throw new Error("Sabotage");
};

const { list } = Deno.Kv.prototype;
Deno.Kv.prototype.list = function <Value>(...args: Parameters<typeof list>) {
  if (breakage === "blind") throw new Error("Sabotage");
  return list.apply(this, args) as Deno.KvListIterator<Value>;
};
