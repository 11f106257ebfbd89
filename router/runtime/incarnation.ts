import { Channel } from "../../actors/contract/channel.ts";
import { toError } from "../../actors/contract/failure.ts";
import type { Feature, Permissions } from "../../actors/contract/mod.ts";
import type { FromActor, ToActor } from "../../actors/contract/protocol.ts";

/** The messages that are not about the worker's own life. */
export type Traffic = Exclude<FromActor, { type: "loaded" | "pong" | "ready" | "failed" }>;

/** What a worker's owner hears of it. */
export interface IncarnationEvents {
  /** The module has called `serve`, and waits for its start message. */
  loaded(): void;
  traffic(message: Traffic): void;
  /** It ended by itself after it was ready. */
  crashed(error: Error): void;
}

/** One worker of an actor, from its start to its end. */
export class Incarnation {
  readonly #worker: Worker;
  readonly #channel: Channel<ToActor, FromActor>;
  readonly #ready = Promise.withResolvers<void>();
  readonly #ended = new AbortController();
  #phase: "loading" | "starting" | "ready" = "loading";
  /** When the oldest unanswered ping left. */
  #silentSince?: number;
  followsSessions = true;

  constructor(
    feature: Feature,
    permissions: Permissions,
    private readonly events: IncarnationEvents,
  ) {
    this.#worker = new Worker(feature.module, {
      type: "module",
      name: feature.name,
      deno: { permissions: denoPermissions(permissions) },
    });
    this.#worker.onerror = (event) => {
      event.preventDefault();
      const place = event.filename ? ` at ${event.filename}:${event.lineno}` : "";
      this.fail(new Error(event.message + place));
    };
    this.#channel = new Channel(this.#worker, (message) => this.#receive(message));
  }

  /** Resolves when it takes jobs; rejects if it ends before. */
  get ready(): Promise<void> {
    return this.#ready.promise;
  }

  get loaded(): boolean {
    return this.#phase !== "loading";
  }

  /** Aborts when the worker is gone. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  readonly send = (message: ToActor, transfer?: readonly Transferable[]): void => {
    this.#channel.send(message, transfer);
  };

  /** Pings the worker, and returns for how long it has not answered. */
  probe(now: number): number {
    if (this.#silentSince === undefined && this.loaded) this.send({ type: "ping" });
    this.#silentSince ??= now;
    return now - this.#silentSince;
  }

  /** Ends it as a crash. */
  fail(error: Error): void {
    if (this.ended.aborted) return;
    this.end(error);
    if (this.#phase === "ready") this.events.crashed(error);
  }

  end(reason = new Error("The actor was stopped")): void {
    this.#ready.reject(reason);
    this.#channel.close();
    this.#worker.terminate();
    this.#ended.abort();
  }

  #receive(message: FromActor): void {
    this.#silentSince = undefined;
    switch (message.type) {
      case "pong":
        return;
      case "loaded":
        this.#phase = "starting";
        return this.events.loaded();
      case "ready":
        this.#phase = "ready";
        this.followsSessions = message.followsSessions;
        return this.#ready.resolve();
      case "failed":
        return this.fail(toError(message.failure));
      default:
        return this.events.traffic(message);
    }
  }
}

/** Whatever is not named here is denied. */
function denoPermissions(
  { read, write, net, env, sys }: Permissions,
): Deno.PermissionOptionsObject {
  const scope = (names?: readonly string[] | true) =>
    names === true || (names ? [...names] : false);
  return {
    read: scope(read),
    write: scope(write),
    net: scope(net),
    env: scope(env),
    sys: scope(sys),
    run: false,
    ffi: false,
    import: false,
  };
}
