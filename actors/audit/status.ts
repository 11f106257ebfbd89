/** Starts, stops and crashes of the server. */

import { messageOf, put } from "../contract/mod.ts";
import type { AuditContext } from "./feature.ts";
import type { Recorder } from "./recorder.ts";
import { status } from "./tables.ts";

const SOURCE = "audit_status";
const SHORTEST_BEAT_MS = 100;
const LONGEST_BEAT_MS = 86_400_000;

export class ServerStatus {
  #running = false;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly context: AuditContext, private readonly recorder: Recorder) {}

  /** Takes up the heartbeat again if only this actor has restarted. */
  async resume(): Promise<void> {
    const last = await this.context.store.get(status, ["server"]);
    if (last?.startedAt === this.context.settings.server.startedAt) await this.#save(true);
  }

  async started(): Promise<void> {
    const { startedAt } = this.context.settings.server;
    const last = await this.context.store.get(status, ["server"]);
    if (last?.running && last.startedAt !== startedAt) {
      await this.recorder.record({ type: "server-crashed", source: SOURCE, time: last.heartbeat });
    }
    await this.recorder.record({ type: "server-started", source: SOURCE });
    await this.#save(true);
  }

  async stopping(reason: string): Promise<void> {
    await this.recorder.record({ type: "server-stopped", source: SOURCE, note: reason });
    await this.#save(false);
  }

  /** A reload that turns the log off must not look like a crash when it is next on. */
  async pause(): Promise<void> {
    if (this.#running) await this.#save(false);
  }

  async #save(running: boolean): Promise<void> {
    const { store, settings, log } = this.context;
    this.#running = running;
    clearTimeout(this.#timer);
    if (running) this.#timer = setTimeout(() => this.#save(true), this.#interval());
    // Rounded up, so that a crash sorts after what happened in the same millisecond.
    const value = { running, startedAt: settings.server.startedAt, heartbeat: Date.now() + 1 };
    try {
      await store.commit([put(status, ["server"], value)]);
    } catch (error) {
      log.warn("Cannot save the heartbeat", { error: messageOf(error) });
    }
  }

  #interval(): number {
    const wanted = this.context.options().audit_status_heartbeat_interval;
    return Math.min(Math.max(wanted, SHORTEST_BEAT_MS), LONGEST_BEAT_MS);
  }
}
