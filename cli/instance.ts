/** A serving server with all that surrounds it: config source, data lock, control socket and log. */

import { OperatorError } from "../actors/contract/mod.ts";
import type { LogRecord, LogSink } from "../router/config.ts";
import { Server } from "../router/server.ts";
import { loadConfig, type LoadedConfig } from "./config/load.ts";
import { ControlListener } from "./control/listener.ts";
import { lockForServer } from "./control/lock.ts";
import { perform } from "./control/perform.ts";
import type { ControlRequest } from "./control/protocol.ts";
import { reportFailure } from "./errors.ts";
import { writeLog } from "./log.ts";
import type { Output } from "./stdio.ts";

/** Shared with the log sink, which exists before the instance does and follows its reloads. */
interface Current {
  loaded: LoadedConfig;
}

interface Parts {
  readonly current: Current;
  readonly server: Server;
  readonly control: ControlListener;
  readonly lock: Disposable;
  readonly log: LogSink;
}

export class Instance {
  readonly #parts: Parts;
  #reloads: Promise<unknown> = Promise.resolve();
  #stopping: Promise<void> | undefined;

  /** Resolves once all ports listen. Without `sink`, the log goes to stderr. */
  static async start(loaded: LoadedConfig, sink?: LogSink): Promise<Instance> {
    const current = { loaded };
    const log = sink ??
      ((record: LogRecord) => writeLog(record, current.loaded.config.options.log_format));
    const dataPath = loaded.config.options.data_path;
    const lock = await lockForServer(dataPath);
    const started = Promise.withResolvers<Instance>();
    const reread = async (): Promise<void> => await (await started.promise).#reloadHere();
    let control: ControlListener | undefined;
    try {
      control = await ControlListener.open(dataPath);
      const server = await Server.start(loaded.config, { serving: true, log, reread });
      const instance = new Instance({ current, server, control, lock, log });
      started.resolve(instance);
      return instance;
    } catch (error) {
      using _released = lock;
      await control?.close();
      throw error;
    }
  }

  private constructor(parts: Parts) {
    this.#parts = parts;
    parts.control.serve({
      perform: (request, output) => this.perform(request, output),
      call: (call, request, domain) => parts.server.call(call, request, domain),
    });
  }

  get server(): Server {
    return this.#parts.server;
  }

  /** The configuration in force. */
  get loaded(): LoadedConfig {
    return this.#parts.current.loaded;
  }

  get log(): LogSink {
    return this.#parts.log;
  }

  /** Carries out a request of the CLI, and resolves with the exit code. */
  async perform(request: ControlRequest, output: Output): Promise<number> {
    if (request.kind !== "reload") return await perform(request, this.server, output);
    try {
      await this.reload();
      output("stderr", "Reloaded the configuration");
      return 0;
    } catch (error) {
      return reportFailure(error, output);
    }
  }

  /**
   * Applies `settings`, or else what the source now says. If that fails, nothing has changed.
   * Then the other nodes of a cluster read their own sources again.
   */
  async reload(settings?: object): Promise<void> {
    await this.#reloadHere(settings);
    await this.server.reloadOtherNodes();
  }

  #reloadHere(settings?: object): Promise<void> {
    if (this.#stopping) {
      return Promise.reject(new OperatorError("Cannot reload: the server is stopping"));
    }
    const reloaded = this.#reloads.then(() => this.#reload(settings));
    this.#reloads = reloaded.catch(() => {});
    return reloaded;
  }

  /** Stops in order. Later calls wait for the first. */
  stop(reason: string): Promise<void> {
    return this.#stopping ??= this.#stop(reason);
  }

  async #reload(settings: object | undefined): Promise<void> {
    const { source, config } = this.loaded;
    const next = await loadConfig(settings ? { ...source, settings } : source);
    if (next.config.options.data_path !== config.options.data_path) {
      throw new OperatorError('Cannot reload: a change of "data_path" needs a restart');
    }
    await this.server.reload(next.config);
    this.#parts.current.loaded = next;
  }

  async #stop(reason: string): Promise<void> {
    using _released = this.#parts.lock;
    try {
      await this.#parts.control.close();
    } finally {
      await this.#reloads;
      await this.server.stop(reason);
    }
  }
}
