import type { Socket } from "node:net";
import { clusterStatus } from "../actors/contract/cluster.ts";
import {
  type ActorStatus,
  type Call,
  commandRun,
  type Domain,
  messageOf,
  OperatorError,
  serverStarted,
  serverStopping,
} from "../actors/contract/mod.ts";
import type { CommandCall, Progress } from "../actors/contract/protocol.ts";
import { StreamError } from "../xmpp/stream-error.ts";
import type { ClusterNode } from "./cluster/node.ts";
import type { Config, LogSink } from "./config.ts";
import { Layout } from "./layout.ts";
import { HttpFront } from "./net/http-front.ts";
import { bindingsOf, type ListenerAddress, type ListenerKind } from "./net/listeners.ts";
import { SocketTransport } from "./net/socket-transport.ts";
import { Router } from "./router.ts";
import { Timer, waitAtMost } from "./timers.ts";

export type { ListenerAddress };

/** How a server runs. */
export interface StartOptions {
  /** With `false`, no port is opened, and actors start only when a command needs them. */
  readonly serving: boolean;
  readonly log: LogSink;
  /** Reads the config again and applies it, for when another node of the cluster asks. */
  readonly reread?: () => Promise<void>;
}

/** Takes a line of a command's output. */
export type CommandOutput = (stream: "stdout" | "stderr", line: string) => void;

/** The longest that each step of stopping may take. */
const STOP_STEP_MS = 5000;
/** Polling also sees what a file watcher misses: link targets, new folders, network mounts. */
const RENEWAL_CHECK_MS = 5000;

/** A running Tercet. Whoever starts it holds the lock on the data directory. */
export class Server {
  readonly #router: Router;
  readonly #http: HttpFront;
  readonly #kinds: readonly ListenerKind[];
  /** Reloads and the stop take turns. */
  #turn: Promise<unknown> = Promise.resolve();
  readonly #renewal = new Timer();
  #stopped?: Promise<void>;

  /** Resolves once all ports listen. */
  static async start(config: Config, { serving, log, reread }: StartOptions): Promise<Server> {
    const cluster = serving && config.options.nats_url
      ? new (await import("./cluster/node.ts")).ClusterNode(config, reread)
      : undefined;
    const server = new Server(new Layout(config, { startedAt: Date.now(), serving }), log, cluster);
    try {
      await (serving ? server.#serve() : server.#router.runtime.start());
      return server;
    } catch (error) {
      await server.#release();
      throw error;
    }
  }

  private constructor(layout: Layout, sink: LogSink, cluster?: ClusterNode) {
    const router = this.#router = new Router(layout, sink, cluster);
    const http = this.#http = new HttpFront(router, router.certificates);
    this.#kinds = [
      { name: "c2s", accept: (socket) => this.#acceptClient(socket, false) },
      { name: "c2s_direct_tls", accept: (socket) => this.#acceptClient(socket, true) },
      { name: "s2s", accept: (socket) => router.federation.accept(socket, false) },
      { name: "s2s_direct_tls", accept: (socket) => router.federation.accept(socket, true) },
      { name: "component", accept: (socket) => router.components.accept(socket) },
      { name: "http", accept: (socket) => http.accept(socket, false) },
      { name: "https", accept: (socket) => http.accept(socket, true) },
    ];
  }

  get addresses(): readonly ListenerAddress[] {
    return this.#router.listeners.addresses;
  }

  get domains(): Domain[] {
    return [...this.#router.layout.domains.values()];
  }

  actors(): ActorStatus[] {
    return this.#router.runtime.actors.map(({ status }) => status);
  }

  /** Resolves when the actor serves again. */
  async restartActor(name: string): Promise<void> {
    const actor = this.#router.runtime.actor(name);
    if (!actor) {
      const names = this.actors().map((status) => status.name).join(", ");
      throw new OperatorError(`Cannot restart actor "${name}": the actors are ${names}`);
    }
    await actor.restart().catch((error) => {
      throw new OperatorError(`Cannot restart actor "${name}": ${messageOf(error)}`);
    });
    this.#router.log.info("Actor restarted", { actor: name });
  }

  /** Switches to another config and rereads the certificates, or rejects and changes nothing. */
  reload(config: Config): Promise<void> {
    return this.#inTurn(async () => {
      const { layout, log } = this.#router;
      this.#refuseWhatNeedsRestart(config);
      const next = new Layout(config, layout.run);
      const useCertificates = layout.run.serving ? await this.#loadCertificates(next) : () => {};
      if (layout.run.serving) await this.#listen(next);
      await this.#router.reload(next, useCertificates).catch((error) => {
        throw error instanceof OperatorError ? error : new OperatorError(messageOf(error));
      });
      log.info("Configuration reloaded");
    });
  }

  /** Has the other nodes of a cluster reload their own config files. */
  async reloadOtherNodes(): Promise<void> {
    await this.#router.cluster?.overview.reloadOthers();
  }

  /** Runs a feature's command, named by its words, and resolves with its exit code. */
  async runCommand(words: string, call: CommandCall, output: CommandOutput): Promise<number> {
    const { runtime, layout } = this.#router;
    const feature = layout.config.features.find(({ commands }) => commands?.[words]);
    const actor = feature && runtime.actor(feature.name);
    const command = feature?.commands?.[words];
    if (!actor || !command) {
      const cause = feature ? `the feature "${feature.name}" is off` : "there is no such command";
      output("stderr", `Cannot run "${words}": ${cause}`);
      return 1;
    }
    const onProgress = (progress: Progress): void => {
      if (progress.kind === "output") output(progress.stream, progress.line);
    };
    let code = 1;
    try {
      code = await actor.submit<number>({ kind: "command", key: words, call }, { onProgress }) ?? 0;
    } catch (error) {
      output("stderr", messageOf(error));
    }
    if (command.changes) {
      const open = (command.arguments ?? []).filter(({ secret }) => !secret);
      const args = Object.fromEntries(
        open.map(({ name, variadic }) => [name, variadic ? call.rest.join(" ") : call.args[name]]),
      );
      await runtime.emit(commandRun, { command: words, args, success: code === 0 });
    }
    return code;
  }

  /** Asks the feature that answers a call. */
  call<Request, Answer>(
    call: Call<Request, Answer>,
    request: Request,
    domain?: string,
  ): Promise<Answer> {
    const { runtime, cluster } = this.#router;
    if (cluster && call.name === clusterStatus.name) {
      return Promise.resolve(cluster.overview.status as Answer);
    }
    return runtime.call(call, request, domain);
  }

  /** Closes all streams with `system-shutdown`, lets the actors flush, and ends them. */
  stop(reason: string): Promise<void> {
    return this.#stopped ??= this.#inTurn(async () => {
      const { clients, components, federation, pipeline, runtime, layout, cluster } = this.#router;
      const shutdown = new StreamError("system-shutdown");
      this.#router.listeners.stopAccepting();
      const othersCarryOn = await cluster?.handOver();
      await waitAtMost(STOP_STEP_MS, clients.closeAll(shutdown));
      pipeline.requests.abandon();
      await waitAtMost(STOP_STEP_MS, pipeline.outboxes.downTo(0));
      if (layout.run.serving && !othersCarryOn) {
        await waitAtMost(STOP_STEP_MS, runtime.emit(serverStopping, { reason }));
      }
      // Last, so that other servers learn that our users and rooms have gone.
      await waitAtMost(
        STOP_STEP_MS,
        Promise.all([federation.stop(shutdown), components.stop(shutdown)]),
      );
      await this.#release();
    });
  }

  async #serve(): Promise<void> {
    const { runtime, layout, cluster } = this.#router;
    const useCertificates = await this.#loadCertificates(layout);
    useCertificates();
    // Ports are bound before the actors start, since a port may be chosen only now, and URLs hold it.
    await this.#listen(layout);
    const web = this.addresses.findLast(({ listener }) => listener.startsWith("http"));
    const first = this.addresses.find(({ listener }) => listener === web?.listener);
    const http = first && { secure: first.listener === "https", port: first.port };
    runtime.layout = new Layout(layout.config, { ...layout.run, http });
    const othersServe = await cluster?.join(this.#router);
    await runtime.start();
    this.#router.listeners.letIn();
    this.#watchCertificates();
    if (!othersServe) await runtime.emit(serverStarted, {});
  }

  /** Opens the listeners that are not open yet. That for components waits until there is one. */
  async #listen({ options, domains }: Layout): Promise<void> {
    const hasComponents = [...domains.values()].some(({ kind }) => kind === "component");
    for (const kind of this.#kinds) {
      if (this.addresses.some(({ listener }) => listener === kind.name)) continue;
      if (kind.name !== "component" || hasComponents) {
        await this.#router.listeners.open(kind, options);
      }
    }
  }

  /** Reads our own and the trusted ones, and returns the function that puts them to use. */
  async #loadCertificates(layout: Layout): Promise<() => void> {
    const useOwn = await this.#router.certificates.load(layout);
    const useTrusted = await this.#router.federation.load(layout);
    return () => {
      useOwn();
      useTrusted();
    };
  }

  #watchCertificates(): void {
    this.#renewal.set(RENEWAL_CHECK_MS, () => {
      void this.#inTurn(async () => {
        if (this.#stopped) return;
        await this.#router.certificates.renew(this.#router.layout);
        this.#watchCertificates();
      });
    });
  }

  #acceptClient(socket: Socket, directTls: boolean): void {
    const peer = this.#router.networks.peer(socket.remoteAddress);
    const transport = new SocketTransport(socket, peer, this.#router.certificates);
    if (directTls) transport.useDirectTls("xmpp-client");
    this.#router.clients.accept(transport);
  }

  #refuseWhatNeedsRestart({ options }: Config): void {
    const current = this.#router.layout.options;
    const moved = this.#kinds.find(({ name }) =>
      JSON.stringify(bindingsOf(name, options)) !== JSON.stringify(bindingsOf(name, current))
    );
    const changed = options.data_path !== current.data_path
      ? "data_path"
      : moved && `the ports or interfaces of ${moved.name}`;
    if (changed) throw new OperatorError(`Cannot reload: changing ${changed} needs a restart`);
  }

  async #release(): Promise<void> {
    this.#renewal.clear();
    this.#router.listeners.stopAccepting();
    this.#http.stop();
    await this.#router.cluster?.leave();
    await Promise.all([this.#router.listeners.closeConnections(), this.#router.runtime.stop()]);
    this.#router.pipeline.requests.abandon();
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }
}
