/** What a workload is given, and what it reports. */

import type { Peer } from "../peers/mod.ts";
import type { Crowd } from "./crowd.ts";
import type { ServerName, TercetSetup } from "./servers.ts";

/** One figure of one round. */
export interface Measurement {
  metric: string;
  unit: string;
  value: number;
  /** Which way is good. Without it the row has no ratio. */
  better?: "lower" | "higher";
}

/** One round on a server that has just started with no data. */
export interface Round {
  server: Peer;
  /** Makes this round's clients; they are disconnected when it ends. */
  crowd: Crowd;
  /** How long to measure. */
  seconds: number;
  /** A number of clients, times `--scale`; always even. */
  scaled(clients: number): number;
}

export interface Workload {
  /** What selects it on the command line. */
  name: string;
  summary: string;
  /** Default: all. */
  servers?: ServerName[];
  /** Options and files that Tercet gets for this workload. */
  tercet?: TercetSetup;
  /** Rejects if a delivery is lost, doubled or out of order. */
  run(round: Round): Promise<Measurement[]>;
}

/** A figure that is better when low. */
export function cost(metric: string, unit: string, value: number): Measurement {
  return { metric, unit, value, better: "lower" };
}
