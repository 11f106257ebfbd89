/** What the scenarios share. */

import { inspectAll } from "../load/inspection.ts";
import type { Load } from "../load/load.ts";
import { inspectRecords } from "../load/records.ts";
import type { Random } from "../random.ts";

export interface Run {
  readonly random: Random;
  /** The long form, or the short one. */
  readonly long: boolean;
  report(line: string): void;
}

/** Throws if a guarantee was broken. */
export type Scenario = (run: Run) => Promise<void>;

/** Compares the ledger with the server's answers, then stops it and compares with its records. */
export async function conclude(load: Load, { report }: Run): Promise<void> {
  const { ledger, server } = load;
  await inspectAll(load);
  await server.stop();
  await inspectRecords(load);
  ledger.assertKept();
  const counts = Object.entries(ledger.counts).map(([kind, count]) => `${count} ${kind}`);
  report(`Acknowledged and found: ${counts.sort().join(", ")}`);
}
