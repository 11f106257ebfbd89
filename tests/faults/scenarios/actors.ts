/** Each actor crashes, and stalls, under load. */

import assert from "node:assert/strict";
import { builtInFeatures } from "../../../actors/features.ts";
import { until } from "../../support/mod.ts";
import { inspectDeliveries } from "../load/inspection.ts";
import { Load } from "../load/load.ts";
import type { Random } from "../random.ts";
import { Rig } from "../rig/rig.ts";
import { conclude, type Run } from "./scenario.ts";

/** The short form strikes several at once, since each stall takes `actor_timeout` to be noticed. */
const SHORT_GROUP = 12;

export async function actors(run: Run): Promise<void> {
  const { random, long } = run;
  await using rig = await Rig.start();
  rig.server.allowErrors("Actor crashed", /Cannot open the proxy.*in use/);
  const names = (await rig.ask("actors")).map(({ name }) => name);
  assert.deepEqual(names.toSorted(), builtInFeatures.map(({ name }) => name).sort());
  const load = await Load.prepare(rig.server, random);
  async function strikeAll(kind: "crash" | "stall"): Promise<void> {
    load.start();
    for (const waiting = random.shuffled(names); waiting.length > 0;) {
      const group = waiting.splice(0, long ? 1 : SHORT_GROUP);
      await Promise.all(group.map((name) => strike(rig, name, kind, random.fork())));
      await load.progress(30);
    }
    await load.stop();
  }

  await rig.wakeAll();
  await strikeAll("crash");
  await inspectDeliveries(load);
  await rig.set("actor_timeout", 2);
  await strikeAll("stall");
  await rig.set("actor_timeout", 30);
  // While a filter that fails closed is stalled, it also holds back what rooms send.
  await inspectDeliveries(load, { roomGaps: true });
  run.report(`Crashed and stalled each of ${names.length} actors; ${load.refusals} refusals`);
  await conclude(load, run);
}

/** Resolves when a new worker has taken over. */
async function strike(rig: Rig, actor: string, kind: "crash" | "stall", random: Random) {
  const status = async () => (await rig.ask("actors")).find(({ name }) => name === actor)!;
  const running = (restarts: number) =>
    until(
      async () => {
        await new Promise((resolve) => setTimeout(resolve, 100));
        const now = await status();
        return now.state === "running" && now.restarts >= restarts && now;
      },
      `the ${actor} actor to run, around its ${kind}`,
      90_000,
    );
  const { restarts } = await running(0);
  await rig.ask("order", { kind, actor, skip: random.below(6) });
  await running(restarts + 1);
}
