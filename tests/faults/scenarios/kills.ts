/** `kill -9` at random moments under mixed load. */

import { setTimeout as sleep } from "node:timers/promises";
import { spawnTestServer } from "../../support/mod.ts";
import { inspectSettings } from "../load/inspection.ts";
import { Load } from "../load/load.ts";
import { everything } from "../rig/everything.ts";
import { conclude, type Run } from "./scenario.ts";

export async function kills(run: Run): Promise<void> {
  const { random, long } = run;
  const times = long ? 100 : 3;
  await using server = await spawnTestServer(everything());
  const load = await Load.prepare(server, random);
  for (let kill = 0; kill < times; kill++) {
    load.start();
    await load.progress(20 + random.below(200));
    await sleep(random.below(20));
    await server.kill();
    await load.stop("expected");
    await server.start();
    await load.connect();
    await inspectSettings(load);
    load.ledger.assertKept();
  }
  run.report(`Killed ${times} times`);
  await conclude(load, run);
}
