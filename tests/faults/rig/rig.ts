/** The test's side of a rigged server. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { parse, stringify } from "smol-toml";
import { residentKibibytes } from "../../../scripts/peers/proc.ts";
import { runCommand, spawnTestServer, type TestServer, until } from "../../support/mod.ts";
import type { ConfigInput } from "../../support/site.ts";
import { everything } from "./everything.ts";
import type { Requests } from "./program.ts";

const PROGRAM = join(import.meta.dirname!, "program.ts");
const MEBIBYTE = 2 ** 20;

/** In MiB. */
export interface Memory {
  /** What each thread holds after a collection. */
  threads: Map<string, number>;
  held: number;
  resident: number;
}

/** Names the threads that have grown most. */
export function mostGrown(before: Memory, after: Memory): string {
  return [...before.threads]
    .map(([name, size]) => ({ name, growth: after.threads.get(name)! - size }))
    .sort((a, b) => b.growth - a.growth)
    .slice(0, 4)
    .map(({ name, growth }) => `${name} ${growth.toFixed(2)} MiB`)
    .join(", ");
}

export class Rig implements AsyncDisposable {
  private constructor(readonly server: TestServer) {}

  static async start(config: ConfigInput = {}): Promise<Rig> {
    const command = [Deno.execPath(), "run", "-A", "--no-check", "--v8-flags=--expose-gc", PROGRAM];
    return new Rig(await spawnTestServer({ ...everything(config), command }));
  }

  async ask<Name extends keyof Requests>(
    name: Name,
    ...argument: Parameters<Requests[Name]>
  ): Promise<Awaited<ReturnType<Requests[Name]>>> {
    const port = Deno.readTextFileSync(join(this.server.directory, "rig-port"));
    const body = JSON.stringify([name, ...argument]);
    const signal = AbortSignal.timeout(60_000);
    const response = await fetch(`http://127.0.0.1:${port}`, { method: "POST", body, signal });
    return await response.json();
  }

  /** Starts the idle actors, so that their first use does not look like growth. */
  async wakeAll(): Promise<void> {
    const idle = (await this.ask("actors")).filter(({ state }) => state === "idle");
    await Promise.all(idle.map(({ name }) => this.ask("restart", name)));
  }

  /** Sets a server-wide option, and reloads. */
  async set(option: string, value: number): Promise<void> {
    const config = parse(Deno.readTextFileSync(this.server.configFile));
    this.server.writeFile("tercet.toml", stringify({ ...config, [option]: value }));
    await this.ask("reload");
  }

  /** Makes the kernel refuse the server's writes beyond this offset in any file. */
  async limitFiles(bytes: number | "unlimited"): Promise<void> {
    const limit = ["prlimit", `--pid=${this.server.pid}`, `--fsize=${bytes}:`];
    const { code, stderr } = await runCommand(limit);
    assert.equal(code, 0, stderr);
  }

  /** Once the actors are at rest. */
  async memory(): Promise<Memory> {
    const isIdle = async () => (await this.ask("actors")).every(({ queue }) => queue === 0);
    await until(isIdle, "the actors to finish their jobs");
    return await this.memoryNow();
  }

  async memoryNow(): Promise<Memory> {
    const weights = Object.entries(await this.ask("weigh"));
    const threads = new Map(weights.map(([name, bytes]) => [name, bytes / MEBIBYTE]));
    const held = threads.values().reduce((sum, size) => sum + size);
    return { threads, held, resident: residentKibibytes(this.server.pid) / 1024 };
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.server[Symbol.asyncDispose]();
  }
}
