/** A database server that a test runs on a loopback port, from a temporary folder. */

import { readLines } from "../support/command.ts";
import { freePort } from "../support/ports.ts";
import { until } from "../support/wait.ts";

export interface ServiceLaunch {
  command: string[];
  env?: Record<string, string>;
  /** Its output holds this once it serves. */
  readyLine: string;
  stopSignal: Deno.Signal;
  user?: { uid: number; gid: number };
}

export class Service implements AsyncDisposable {
  readonly directory = Deno.makeTempDirSync({ prefix: "tercet-database-" });
  readonly port = freePort();
  #launch!: ServiceLaunch;
  #running?: { process: Deno.ChildProcess; ended: Promise<unknown> };

  async start(launch = this.#launch): Promise<void> {
    this.#launch = launch;
    const [program, ...args] = launch.command;
    const options = { args, cwd: this.directory, stdout: "piped", stderr: "piped" } as const;
    const process = new Deno.Command(program, { ...options, env: launch.env, ...launch.user })
      .spawn();
    const output: string[] = [];
    const reading = [process.stdout, process.stderr]
      .map((stream) => readLines(stream, (line) => output.push(line)));
    this.#running = { process, ended: Promise.all([process.status, ...reading]) };
    addEventListener("unload", this.#abandon);
    await until(
      () => output.some((line) => line.includes(launch.readyLine)),
      () => `${program}:\n${output.join("\n")}`,
      60_000,
    );
  }

  async stop(): Promise<void> {
    const running = this.#running;
    this.#abandon();
    removeEventListener("unload", this.#abandon);
    await running?.ended;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
    Deno.removeSync(this.directory, { recursive: true });
  }

  readonly #abandon = (): void => {
    this.#running?.process.kill(this.#launch.stopSignal);
    this.#running = undefined;
  };
}
