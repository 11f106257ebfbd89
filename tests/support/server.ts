/** A server for tests, with its folder, its users and its log. */

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Feature } from "../../actors/contract/mod.ts";
import type { LogRecord } from "../../router/config.ts";
import { type ActorStatus, type Address, type Backend, startInProcess } from "./backend.ts";
import { childDefaults, startChild } from "./child.ts";
import { Client } from "./client.ts";
import { type CommandResult, runCommand, TERCET } from "./command.ts";
import type { LinkOptions } from "./link.ts";
import { type LogPattern, TestLog } from "./log.ts";
import { uniqueName } from "./names.ts";
import { type ConfigInput, Site } from "./site.ts";
import { RawStream } from "./stream.ts";
import { until } from "./wait.ts";

export interface TestServerOptions {
  /** Laid over the test defaults in site.ts. */
  config?: ConfigInput;
  /** Added to the built-in ones. Not for a child process. */
  features?: Feature[];
  /** Written beside the config file before the start. */
  files?: Record<string, string | Uint8Array>;
  /** Errors that the server may log without failing the test. */
  allowErrors?: LogPattern[];
  /** For a child process: the command line to run in place of `deno run mod.ts`. */
  command?: string[];
}

export interface UserOptions extends LinkOptions {
  resource?: string;
  password?: string;
}

export interface Account {
  bare: string;
  username: string;
  password: string;
}

const LISTENER_OF = { starttls: "c2s", direct: "c2s_direct_tls", websocket: "http" } as const;
const ADMIN_PASSWORD = "the admin's password";

export class TestServer implements AsyncDisposable {
  #site?: Site;
  #backend?: Backend;
  #admin?: Promise<Account>;
  readonly #log = new TestLog();
  readonly #streams = new Set<RawStream>();
  readonly #clients = new Set<Client>();

  constructor(readonly options: TestServerOptions = {}, readonly isChild = false) {
    this.#log.allow(...options.allowErrors ?? []);
  }

  get #running(): Backend {
    if (!this.#backend) throw new Error("Cannot use the test server: it is not running");
    return this.#backend;
  }

  get #home(): Site {
    const { config, files } = this.options;
    return this.#site ??= new Site({ ...this.isChild && childDefaults(), ...config }, files);
  }

  /** The temporary folder, which holds `tercet.toml` and `data`. */
  get directory(): string {
    return this.#home.directory;
  }

  get configFile(): string {
    return this.#home.configFile;
  }

  /** The first of `hosts`. */
  get host(): string {
    return (this.#home.config.hosts as string[])[0];
  }

  get pid(): number {
    return this.#running.pid;
  }

  /** In the test's process the ports change with each start; a child keeps its own. */
  get addresses(): readonly Address[] {
    return this.#running.addresses;
  }

  /** All that was logged, over all restarts. `TERCET_TEST_LOG=1` prints it as it comes. */
  get logs(): LogRecord[] {
    return this.#log.records;
  }

  port(listener: Address["listener"] = "c2s"): number {
    const address = this.addresses.find((address) => address.listener === listener);
    if (!address) throw new Error(`Cannot connect: the server has no "${listener}" listener`);
    return address.port;
  }

  /** The file of a host's certificate: the one in `certs`, or else the self-signed one. */
  certificateFile(host = this.host): string {
    const { certificates = "certs", data_path = "data" } = this.#home.config;
    const given = resolve(this.directory, String(certificates), `${host}.crt`);
    if (existsSync(given)) return given;
    return join(resolve(this.directory, String(data_path)), "certs", `${host}.crt`);
  }

  writeFile(name: string, content: string | Uint8Array): void {
    this.#home.writeFile(name, content);
  }

  /** A connection on which nothing has been sent yet. */
  async connect(options: LinkOptions = {}): Promise<RawStream> {
    const { host = this.host, transport = "starttls" } = options;
    const certificate = (): string => Deno.readTextFileSync(this.certificateFile(host));
    const port = this.port(LISTENER_OF[transport]);
    const stream = await RawStream.connect({ host, port, certificate }, options);
    this.#streams.add(stream);
    return stream;
  }

  /** Makes an account with a fresh name that starts with `name`, without logging in. */
  account(name = "user", options: UserOptions = {}): Promise<Account> {
    const { host = this.host, password = uniqueName("secret") } = options;
    return this.addAccount(`${uniqueName(name)}@${host}`, password);
  }

  /** Makes an account with exactly this address. */
  async addAccount(bare: string, password: string): Promise<Account> {
    const { code, stderr } = await this.run("user", "add", bare, "--password", password);
    if (code !== 0) throw new Error(`Cannot add "${bare}": ${stderr}`);
    return { bare, username: bare.split("@")[0], password };
  }

  /** A fresh account, logged in and bound. It has sent no presence. */
  async user(name = "user", options: UserOptions = {}): Promise<Client> {
    const { bare, password } = await this.account(name, options);
    return await this.login(bare, password, options.resource, options);
  }

  /** A new session of the first of `admins`. */
  async admin(resource?: string): Promise<Client> {
    const [address] = this.#home.config.admins as string[];
    const { bare, password } = await (this.#admin ??= this.addAccount(address, ADMIN_PASSWORD));
    return await this.login(bare, password, resource);
  }

  async login(
    bare: string,
    password: string,
    resource?: string,
    link: LinkOptions = {},
  ): Promise<Client> {
    const [username, host] = bare.split("@");
    const stream = await this.connect({ ...link, host });
    try {
      await stream.secure();
      await stream.authenticate(username, password);
      const client = new Client(this, stream, await stream.bind(resource), password);
      this.#clients.add(client);
      return client;
    } catch (error) {
      await stream.cut();
      throw error;
    }
  }

  /**
   * Waits until the server has dealt with what it was sent. Each client that sent something makes
   * a round trip, which its earlier stanzas cannot overtake. Then every actor's queue has to be
   * empty, which covers observers, events and all that those set off in turn.
   *
   * Out of its sight are timers, work that an actor does not await, input on raw streams or from
   * clients that stopped reading, a cut that the server has not noticed, and a child's queues.
   */
  async settle(): Promise<void> {
    const senders = [...this.#clients]
      .filter(({ hasUnconfirmed, stream }) =>
        hasUnconfirmed && stream.isReading && !stream.isClosed
      );
    await Promise.all(senders.map(async (client) => {
      try {
        await client.roundTrip();
      } catch (error) {
        if (!client.stream.isClosed && !client.stream.endedCleanly) throw error;
      }
    }));
    await until(() => this.#running.isIdle(), "the actors to finish their jobs");
  }

  /** A node answers its own client before the other nodes know, and tests act faster than people. */
  async spread(): Promise<void> {
    await this.#backend?.spread?.();
  }

  /** Runs a feature's command in the running server. */
  run(...argv: string[]): Promise<CommandResult> {
    return this.#running.run(argv);
  }

  /** Runs the real command line in a process of its own, whether or not the server runs. */
  cli(...argv: string[]): Promise<CommandResult> {
    return this.cliWithInput("", ...argv);
  }

  cliWithInput(stdin: string, ...argv: string[]): Promise<CommandResult> {
    const tercet = this.options.command ?? TERCET;
    return runCommand([...tercet, ...argv, "--config", this.configFile], { stdin });
  }

  url(path = "/"): string {
    return new URL(path, `http://127.0.0.1:${this.port("http")}`).href;
  }

  fetch(path: string, init?: RequestInit): Promise<Response> {
    return fetch(this.url(path), init);
  }

  actors(): Promise<ActorStatus[]> {
    return this.#running.actors();
  }

  restartActor(name: string): Promise<void> {
    return this.#running.restartActor(name);
  }

  /** Reloads. `config` is laid over the options of the first start, so `{}` goes back to those. */
  async reload(config?: ConfigInput): Promise<void> {
    const site = this.#home;
    const before = { config: site.config, file: Deno.readTextFileSync(site.configFile) };
    if (config) site.configure(config);
    try {
      await this.#running.reload();
    } catch (error) {
      site.config = before.config;
      site.writeFile("tercet.toml", before.file);
      throw error;
    }
  }

  /** Lets the server log errors like these without failing the test. */
  allowErrors(...patterns: LogPattern[]): void {
    this.#log.allow(...patterns);
  }

  /** Waits for a record of any level that no earlier call took. If an error, it is excused. */
  expectLog(pattern: LogPattern): Promise<LogRecord> {
    return this.#log.expect(pattern);
  }

  /** Starts on the data that is there. `config` is as for `reload`. */
  async start(config?: ConfigInput): Promise<void> {
    if (this.#backend) throw new Error("Cannot start the test server: it is running");
    if (config) this.#home.configure(config);
    this.#backend = this.isChild
      ? await startChild(this.#home, this.#log.add, this.options.command)
      : await this.#startHere();
  }

  async #startHere(): Promise<Backend> {
    const parts = [this.#home, this.#log.add, this.options.features] as const;
    const services = Deno.env.get("TERCET_TEST_CLUSTER");
    if (!services) return await startInProcess(...parts);
    return await (await import("./nodes.ts")).startNodes(services, ...parts);
  }

  /** Stops in good order (a child by SIGTERM), and keeps the data. */
  async stop(): Promise<void> {
    const backend = this.#backend;
    this.#backend = undefined;
    await backend?.stop();
  }

  /** `kill -9`, for a child process. `start` or `restart` brings it back. */
  async kill(): Promise<void> {
    await this.#running.kill();
    this.#backend = undefined;
  }

  async restart(config?: ConfigInput): Promise<void> {
    await this.stop();
    await this.start(config);
  }

  /** Stops, removes the folder, and fails if the server logged an error that no test expected. */
  async [Symbol.asyncDispose](): Promise<void> {
    try {
      await Promise.all([...this.#streams].map((stream) => stream.cut()));
      await this.stop();
    } finally {
      this.#site?.remove();
      this.#site = undefined;
    }
    this.#log.assertNoSurprises();
  }
}

async function started(server: TestServer): Promise<TestServer> {
  try {
    await server.start();
    return server;
  } catch (error) {
    server.allowErrors("");
    await server[Symbol.asyncDispose]();
    throw error;
  }
}

/** A server in this process, for one test. */
export function startTestServer(options?: TestServerOptions): Promise<TestServer> {
  return started(new TestServer(options));
}

/** A server in a child process, for one test. */
export function spawnTestServer(
  options?: Omit<TestServerOptions, "features">,
): Promise<TestServer> {
  return started(new TestServer(options, true));
}

/** A server in this process that runs from before a file's first test until after its last. */
export function sharedServer(options?: TestServerOptions): TestServer {
  const server = new TestServer(options);
  Deno.test.beforeAll(async () => void await started(server));
  Deno.test.afterAll(() => server[Symbol.asyncDispose]());
  return server;
}
