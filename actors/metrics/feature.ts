import { commitStatistics } from "../../storage/messages.ts";
import {
  type Context,
  defineFeature,
  listActors,
  listLinks,
  routerCounters,
} from "../contract/mod.ts";
import { ruleHits } from "../firewall/messages.ts";
import { tokens } from "../tokens/messages.ts";

export const feature = defineFeature({
  name: "metrics",
  summary: "Figures for Prometheus and its like, at /metrics",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["http_openmetrics"],
  http: { metrics: "/metrics" },
  reads: [tokens],
  calls: [listActors, listLinks, routerCounters, commitStatistics, ruleHits],
});

export type MetricsContext = Context<typeof feature>;
