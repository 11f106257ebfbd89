/** Another server, run from a temporary folder on loopback. */

import { dirname, join } from "node:path";
import { readLines } from "../../tests/support/command.ts";
import type { LinkOptions } from "../../tests/support/link.ts";
import { freePort, isListening } from "../../tests/support/ports.ts";
import { RawStream } from "../../tests/support/stream.ts";
import { inTime, until } from "../../tests/support/wait.ts";
import { writeCertificate } from "./certificate.ts";
import { isAlive, processTree } from "./proc.ts";

const START_TIMEOUT_MS = 120_000;
const KEPT_LINES = 2000;

/** What every launcher takes. */
export interface PeerOptions {
  /** Default: `localhost`. Rooms are on `conference.HOST`. */
  host?: string;
  /** Written to the peer's folder before it starts; they may replace `certs/HOST.crt` and `.key`. */
  files?: Record<string, string>;
}

/** How to run one kind of server. */
export interface Launch {
  command: string[];
  env?: Record<string, string>;
  /** The config and the like, by their names in the peer's folder. */
  files: Record<string, string>;
  /** What the output holds once the server has started, if an open port does not prove that. */
  readyLine?: string;
}

export class Peer implements AsyncDisposable {
  readonly directory: string;
  /** For clients, with STARTTLS. */
  readonly port = freePort();
  /** The latest lines of the server's output. */
  readonly output: string[] = [];
  /** How long the last start took. */
  startMs = 0;
  #launch!: Launch;
  #running?: { process: Deno.ChildProcess; ended: Promise<unknown> };

  private constructor(readonly name: string, readonly host: string) {
    this.directory = Deno.makeTempDirSync({ prefix: `tercet-${name}-` });
  }

  /** Makes the folder and a certificate, and starts what `describe` returns. */
  static async launch(
    name: string,
    { host = "localhost", files }: PeerOptions,
    describe: (peer: Peer) => Launch,
  ): Promise<Peer> {
    const peer = new Peer(name, host);
    // A test that fails before it disposes of the peer must not leave it running.
    addEventListener("unload", peer.#abandon);
    try {
      await writeCertificate(peer.path("certs"), host);
      Deno.mkdirSync(peer.path("data"));
      peer.#launch = describe(peer);
      for (const [name, content] of Object.entries({ ...peer.#launch.files, ...files })) {
        Deno.mkdirSync(dirname(peer.path(name)), { recursive: true });
        Deno.writeTextFileSync(peer.path(name), content);
      }
      await peer.start();
      return peer;
    } catch (error) {
      await peer[Symbol.asyncDispose]();
      throw error;
    }
  }

  get pid(): number {
    if (!this.#running) throw new Error(`Cannot use ${this.name}: it is not running`);
    return this.#running.process.pid;
  }

  get certificateFile(): string {
    return this.path(`certs/${this.host}.crt`);
  }

  get keyFile(): string {
    return this.path(`certs/${this.host}.key`);
  }

  path(name: string): string {
    return join(this.directory, name);
  }

  /** A connection on which nothing has been sent yet. */
  connect(options: LinkOptions = {}): Promise<RawStream> {
    const certificate = (): string => Deno.readTextFileSync(this.certificateFile);
    const host = options.host ?? this.host;
    return RawStream.connect({ host, port: this.port, certificate }, options);
  }

  /** Starts on the data that is there. */
  async start(): Promise<void> {
    const { command: [program, ...args], env, readyLine } = this.#launch;
    const began = performance.now();
    const process = new Deno.Command(program, {
      args,
      env,
      cwd: this.directory,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    let hasSaidReady = readyLine === undefined;
    const take = (line: string): void => {
      hasSaidReady ||= line.includes(readyLine!);
      if (this.output.push(line) > KEPT_LINES) this.output.shift();
    };
    const output = [readLines(process.stdout, take), readLines(process.stderr, take)];
    this.#running = { process, ended: Promise.all([process.status, ...output]) };
    const story = (): string => `${this.name}:\n${this.output.slice(-40).join("\n")}`;
    const isUp = async (): Promise<boolean> => hasSaidReady && await isListening(this.port);
    await until(() => !isAlive(process.pid) || isUp(), story, START_TIMEOUT_MS);
    if (!isAlive(process.pid)) {
      await this.stop();
      throw new Error(`Cannot start ${story()}`);
    }
    this.startMs = performance.now() - began;
  }

  /** Stops by SIGTERM, or by force if that takes too long, and keeps the data. */
  async stop(): Promise<void> {
    if (!this.#running) return;
    const { process, ended } = this.#running;
    const tree = processTree(process.pid);
    signal([process.pid], "SIGTERM");
    await inTime(ended, `${this.name} to stop`).catch((error) => console.error(error.message));
    signal(tree, "SIGKILL");
    await ended;
    this.#running = undefined;
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
    removeEventListener("unload", this.#abandon);
    this.#abandon();
  }

  readonly #abandon = (): void => {
    if (this.#running) signal(processTree(this.pid), "SIGKILL");
    Deno.removeSync(this.directory, { recursive: true });
  };
}

function signal(pids: number[], name: Deno.Signal): void {
  for (const pid of pids.filter(isAlive)) {
    try {
      Deno.kill(pid, name);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
}
