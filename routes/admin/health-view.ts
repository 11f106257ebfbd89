import { html } from "hono/html";
import type { ActorStatus, RouterCounters } from "../../actors/contract/mod.ts";
import type { Html } from "../muc-log/layout.ts";
import { framed, noticeOf, type Viewer } from "./frame.ts";
import { count, moment, table, tag, type Tone } from "./parts.ts";

export interface Health {
  readonly version: string;
  readonly startedAt: number;
  readonly people: number;
  readonly devices: number;
  readonly links: number;
  /** Absent for an admin of only some hosts. */
  readonly shared?: {
    readonly actors: readonly ActorStatus[];
    readonly counters: RouterCounters;
    readonly memory: number;
  };
}

const TONES: Record<ActorStatus["state"], Tone> = {
  down: "bad",
  starting: "warn",
  stopping: "warn",
  running: "good",
  idle: "plain",
};

export function healthView(viewer: Viewer, health: Health): string {
  const { version, startedAt, shared } = health;
  const figures = [
    figure("People online", count(health.people)),
    figure("Devices", count(health.devices)),
    figure("Open links", count(health.links)),
  ];
  if (shared) {
    const stanzas = Object.values(shared.counters.stanzas).flatMap((kinds) => Object.values(kinds));
    figures.push(
      figure("Stanzas routed", count(stanzas.reduce((sum, each) => sum + each))),
      figure("Memory", `${count(Math.round(shared.memory / 2 ** 20))} MiB`),
    );
  }
  const actors = shared
    ? actorsOf(shared.actors)
    : html`<p class="hint">The actors serve all hosts, so only the server's admins see them.</p>`;
  return framed(viewer, {
    tab: "./",
    title: "Health",
    description: html`Tercet ${version}, serving ${viewer.hosts.join(", ")} since ${
      moment(startedAt)
    } UTC`,
    content: html`<dl class="figures">${figures}</dl>${actors}`,
  });
}

function figure(name: string, value: string): Html {
  return html`
    <div class="card">
      <dt>${name}</dt>
      <dd>${value}</dd>
    </div>
  `;
}

/** Those in trouble come first. */
function actorsOf(actors: readonly ActorStatus[]): Html {
  const rank = ({ state }: ActorStatus): number => Object.keys(TONES).indexOf(state);
  const isUnused = ({ state, restarts }: ActorStatus): boolean =>
    state === "idle" && restarts === 0;
  const used = actors.filter((actor) => !isUnused(actor))
    .sort((one, other) => rank(one) - rank(other) || other.restarts - one.restarts);
  const down = actors.filter(({ state }) => state === "down").map(({ name }) => name);
  const alarm = `Down, and waiting to restart: ${down.join(", ")}. The server's log has the cause.`;
  const rows = table("Actors", used, [
    { title: "Actor", style: "name", cell: ({ name }) => name },
    { title: "State", cell: ({ state }) => tag(state, TONES[state]) },
    { title: "Queue", style: "number", cell: ({ queue }) => count(queue) },
    {
      title: "Restarts",
      style: "number",
      cell: ({ restarts }) => restarts > 0 ? tag(count(restarts), "warn") : "0",
    },
  ], "No actor runs.");
  return html`
    <h2>Actors</h2>
    ${down.length > 0 && noticeOf({ success: false, text: alarm })} ${rows}
    <h2>Idle until first used</h2>
    <p class="tags">${actors.filter(isUnused).map(({ name }) => tag(name))}</p>
  `;
}
