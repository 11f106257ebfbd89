/** What a scrape reports. */

import { type CommitStatistics, commitStatistics } from "../../storage/messages.ts";
import {
  type ActorStatus,
  type Call,
  type LinkStatus,
  listActors,
  listLinks,
  type RouterCounters,
  routerCounters,
  type ServerFacts,
  UnavailableError,
} from "../contract/mod.ts";
import { type RuleHits, ruleHits } from "../firewall/messages.ts";
import type { MetricsContext } from "./feature.ts";
import type { Family, Sample } from "./openmetrics.ts";

/** A scrape matters most when an actor is stuck, so it goes on without that actor's figures. */
const PATIENCE_MS = 2000;
const ACTOR_STATES = ["idle", "starting", "running", "stopping", "down"] as const;
const LINK_STATES = ["open", "connecting", "waiting"] as const;

export async function collect(context: MetricsContext): Promise<Family[]> {
  const [actors, counters, links] = await Promise.all([
    context.call(listActors, {}),
    context.call(routerCounters, {}),
    context.call(listLinks, {}),
  ]);

  async function ask<Answer>(
    actor: string,
    call: Call<Record<never, never>, Answer>,
  ): Promise<Answer | undefined> {
    if (!actors.some(({ name, state }) => name === actor && state === "running")) return undefined;
    const late = Promise.withResolvers<undefined>();
    const timer = setTimeout(() => late.resolve(undefined), PATIENCE_MS);
    try {
      return await Promise.race([context.call(call, {}), late.promise]);
    } catch (error) {
      if (error instanceof UnavailableError) return undefined;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  const [commits, rules] = await Promise.all([
    ask("storage", commitStatistics),
    ask("firewall", ruleHits),
  ]);
  return [
    ...ofProcess(context.settings.server),
    ...ofRouter(counters),
    ...ofLinks(links),
    ...ofActors(actors),
    ...commits ? ofCommits(commits) : [],
    ...rules ? [ofRules(rules)] : [],
  ];
}

function family(type: Family["type"], name: string, help: string, of: number | Sample[]): Family {
  return { type, name, help, samples: typeof of === "number" ? [{ value: of }] : of };
}

function ofProcess({ version, startedAt }: ServerFacts): Family[] {
  const { rss } = Deno.memoryUsage();
  return [
    family("info", "tercet_build", "The version", [{ value: 1, labels: { version } }]),
    family("gauge", "process_start_time_seconds", "When the server started", startedAt / 1000),
    family("gauge", "process_resident_memory_bytes", "Memory of the router and all actors", rss),
  ];
}

function ofRouter({ connections, sessions, stanzas, backlog }: RouterCounters): Family[] {
  const sockets = Object.entries(connections)
    .map(([listener, value]) => ({ value, labels: { listener } }));
  const routed = Object.entries(stanzas).flatMap(([origin, kinds]) =>
    Object.entries(kinds).map(([kind, value]) => ({ value, labels: { origin, kind } }))
  );
  return [
    family("gauge", "tercet_connections", "Open sockets", sockets),
    family("gauge", "tercet_sessions", "Bound client resources", sessions),
    family("counter", "tercet_stanzas", "Stanzas routed, by where they entered", routed),
    family("gauge", "tercet_router_backlog", "Stanzas from actors on their way", backlog),
  ];
}

function ofLinks(links: readonly LinkStatus[]): Family[] {
  const counts = ["server", "component"].flatMap((kind) =>
    LINK_STATES.map((state) => ({
      value: links.filter((link) => link.kind === kind && link.state === state).length,
      labels: { kind, state },
    }))
  );
  const queued = links.reduce((sum, link) => sum + link.queued, 0);
  return [
    family("gauge", "tercet_links", "Links to other servers and to components", counts),
    family("gauge", "tercet_link_queue", "Stanzas that wait for a link or its ack", queued),
  ];
}

function ofActors(actors: readonly ActorStatus[]): Family[] {
  const each = (figure: "queue" | "restarts"): Sample[] =>
    actors.map((actor) => ({ value: actor[figure], labels: { actor: actor.name } }));
  const states = actors.flatMap((actor) =>
    ACTOR_STATES.map((state) => ({
      value: Number(actor.state === state),
      labels: { actor: actor.name, state },
    }))
  );
  return [
    family("gauge", "tercet_actor_state", "1 for the state that an actor is in", states),
    family("gauge", "tercet_actor_queue", "Jobs that wait for an actor or run", each("queue")),
    family("counter", "tercet_actor_restarts", "Restarts of an actor", each("restarts")),
  ];
}

function ofCommits({ count, failures, seconds, buckets }: CommitStatistics): Family[] {
  const bucket = (le: string, value: number): Sample => ({
    suffix: "_bucket",
    labels: { le },
    value,
  });
  const samples: Sample[] = [
    ...buckets.filter(([bound]) => Number.isFinite(bound)).map(([bound, value]) =>
      bucket(Number.isInteger(bound) ? bound.toFixed(1) : String(bound), value)
    ),
    bucket("+Inf", count),
    { suffix: "_count", value: count },
    { suffix: "_sum", value: seconds },
  ];
  return [
    family("histogram", "tercet_storage_commit_seconds", "Time of a merged commit", samples),
    family("counter", "tercet_storage_commit_failures", "Merged commits that failed", failures),
  ];
}

function ofRules(rules: readonly RuleHits[]): Family {
  // A script may be listed twice, and a series may not be.
  const places = Map.groupBy(rules, (rule) => `${rule.shadow} ${rule.line} ${rule.file}`);
  const samples = Array.from(places.values(), (same) => {
    const { file, line, chain, shadow } = same[0];
    return {
      value: same.reduce((sum, { hits }) => sum + hits, 0),
      labels: { file, line: String(line), chain, mode: shadow ? "shadow" : "live" },
    };
  });
  return family("counter", "tercet_firewall_hits", "Stanzas that a rule matched", samples);
}
