/** The disk takes no more, and the database fails in other ways, under load. */

import assert from "node:assert/strict";
import { until } from "../../support/mod.ts";
import { inspectDeliveries, inspectSettings } from "../load/inspection.ts";
import { Load } from "../load/load.ts";
import type { Breakage } from "../rig/orders.ts";
import { Rig } from "../rig/rig.ts";
import { conclude, type Run } from "./scenario.ts";

const OUTAGES = ["full", "refuse", "mislead", "blind"] as const;

export async function disk(run: Run): Promise<void> {
  const { random, long } = run;
  await using rig = await Rig.start();
  rig.server.allowErrors(/^error storage:/, /audit log .*Cannot use the database/);
  const load = await Load.prepare(rig.server, random);
  const refusals = (count: number) => {
    const goal = load.refusals + count;
    return until(() => load.refusals >= goal, "writes to be refused");
  };
  const rounds = long ? 8 : 1;
  for (const outage of Array.from({ length: rounds }, () => random.shuffled(OUTAGES)).flat()) {
    load.start();
    await load.progress(40 + random.below(60));
    await setOutage(rig, outage, true);
    await refusals(10);
    // Answers to earlier writes may still have been on their way.
    await load.stop();
    const before = { ...load.ledger.counts };
    load.start();
    await refusals(40);
    await load.stop();
    assert.deepEqual(load.ledger.counts, before, `Writes were acknowledged during "${outage}"`);
    await setOutage(rig, outage, false);
    await until(() => isWritable(load), "the service to resume");
    await inspectSettings(load);
  }
  load.start();
  await load.progress(40);
  await load.stop();
  run.report(`${rounds * OUTAGES.length} outages, with ${load.refusals} refusals`);
  await inspectDeliveries(load);
  await rig.server.kill();
  await rig.server.start();
  await load.connect();
  await conclude(load, run);
}

async function setOutage(rig: Rig, outage: Breakage | "full", on: boolean): Promise<void> {
  if (outage === "full") return await rig.limitFiles(on ? 1 : "unlimited");
  await rig.ask("order", { kind: "break", actor: "storage", how: on ? outage : undefined });
}

function isWritable({ members: [{ client }, member] }: Load): Promise<boolean> {
  return member.post(`<message to="${client.bare}" type="chat"><body>Back?</body></message>`);
}
