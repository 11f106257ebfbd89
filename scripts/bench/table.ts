/** The benchmark's results as a Markdown table. */

import { quantile } from "./measure.ts";
import type { ServerName } from "./servers.ts";
import type { Measurement } from "./workload.ts";

/** A measurement, and where it was taken. */
export interface Sample extends Measurement {
  workload: string;
  server: ServerName;
}

/** One row for each metric: every server's median, and how many times better Tercet is. */
export function formatTable(samples: readonly Sample[], servers: readonly ServerName[]): string {
  const groups = Map.groupBy(samples, ({ workload, metric }) => `${workload} ${metric}`);
  const rows = [...groups.values()].map((group) => rowOf(group, servers));
  const header = ["Workload", "Metric", ...servers, "Tercet's lead"];
  const widths = header.map((_, column) =>
    Math.max(...[header, ...rows].map((row) => row[column].length))
  );
  const isText = (column: number): boolean => column < 2;
  const rule = widths.map((width, column) => "-".repeat(width - 1) + (isText(column) ? "-" : ":"));
  return [header, rule, ...rows].map((row) => {
    const cells = row.map((cell, column) =>
      isText(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column])
    );
    return `| ${cells.join(" | ")} |`;
  }).join("\n");
}

function rowOf(group: Sample[], servers: readonly ServerName[]): string[] {
  const { workload, metric, unit, better } = group[0];
  const medians = new Map<ServerName, number>();
  for (const [server, own] of Map.groupBy(group, (sample) => sample.server)) {
    medians.set(server, quantile(own.map((sample) => sample.value), 0.5));
  }
  const cells = servers.map((server) => formatNumber(medians.get(server)));
  return [workload, `${metric} (${unit})`, ...cells, leadOf(medians, better)];
}

function leadOf(medians: Map<ServerName, number>, better: Measurement["better"]): string {
  const own = medians.get("tercet");
  const peers = [...medians].flatMap(([server, value]) => server === "tercet" ? [] : value);
  if (own === undefined || peers.length === 0 || !better) return "";
  if (Math.min(own, ...peers) <= 0) return "";
  const ratio = better === "lower" ? Math.min(...peers) / own : own / Math.max(...peers);
  return `${ratio.toFixed(2)}×`;
}

export function formatNumber(value: number | undefined): string {
  if (value === undefined) return "";
  return Math.abs(value) >= 100 ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
}
