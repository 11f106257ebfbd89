/**
 * Tercet with a saboteur in every worker, run as `program.ts start --config FILE`. The test gives
 * orders through a loopback port, whose number is put in a file beside the config.
 */

import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { builtInFeatures } from "../../../actors/features.ts";
import { startServer } from "../../../mod.ts";
import { CHANNEL, heapBytes, type Order } from "./orders.ts";

const configFile = Deno.args.at(-1)!;
const directory = dirname(configFile);

for (const feature of builtInFeatures) {
  const wrapper = join(directory, `rigged-${feature.name}.js`);
  const modules = [import.meta.resolve("./saboteur.ts"), feature.module];
  Deno.writeTextFileSync(wrapper, modules.map((url) => `import "${url}";`).join("\n"));
  Object.assign(feature, { module: pathToFileURL(wrapper).href });
}

const server = await startServer({ configFile });
const channel = new BroadcastChannel(CHANNEL);
const scales = new Map<string, (bytes: number) => void>();
channel.onmessage = ({ data }) => scales.get(data.weighed)?.(data.bytes);

async function weigh(): Promise<Record<string, number>> {
  const heaps: Record<string, number> = {};
  for (const { name } of server.actors().filter(({ state }) => state === "running")) {
    heaps[name] = await new Promise((resolve) => {
      scales.set(name, resolve);
      channel.postMessage({ kind: "weigh", actor: name });
    });
  }
  return { ...heaps, router: heapBytes() };
}

const requests = {
  actors: () => server.actors(),
  run: (argv: string[]) => server.run(argv),
  restart: (name: string) => server.restartActor(name),
  reload: () => server.reload(),
  order: (order: Order) => channel.postMessage(order),
  weigh,
};

export type Requests = typeof requests;

const control = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
  const [name, argument] = await request.json() as [keyof Requests, never];
  return Response.json(await requests[name](argument) ?? null);
});
Deno.writeTextFileSync(join(directory, "rig-port"), String(control.addr.port));

// Without a listener, a write beyond the limit on file size ends the process.
Deno.addSignalListener("SIGXFSZ", () => {});
Deno.addSignalListener("SIGTERM", async () => {
  await server.stop();
  Deno.exit(0);
});
console.log("Tercet is ready");
