import { toFailure } from "../../actors/contract/failure.ts";
import {
  type ActorStatus,
  type Feature,
  type LogFields,
  type Logger,
  type LogLevel,
  messageOf,
  OperatorError,
  type Session,
  UnavailableError,
} from "../../actors/contract/mod.ts";
import type {
  Instruction,
  Job,
  Question,
  StateChange,
  ToActor,
} from "../../actors/contract/protocol.ts";
import type { Layout } from "../layout.ts";
import { Timer, waitAtMost } from "../timers.ts";
import { Incarnation, type Traffic } from "./incarnation.ts";
import { isNews, type JobOptions, Mailbox } from "./mailbox.ts";

/** What a supervisor needs from the rest of the router. */
export interface ActorHost {
  readonly layout: Layout;
  readonly log: Logger;
  sessions(): Session[];
  /** Gives a worker that has just loaded its port to the storage actor. */
  connectStore(feature: Feature, worker: Incarnation): void;
  started(actor: Supervisor): void;
  instruct(actor: Supervisor, instruction: Instruction): void;
  answer(actor: Supervisor, question: Question): Promise<unknown>;
  record(source: string, level: LogLevel, message: string, fields: LogFields): void;
}

const FIRST_BACKOFF_MS = 50;
const LONGEST_BACKOFF_MS = 10_000;
/** Senders wait for a restart that is this near, and are refused otherwise. */
const BEARABLE_BACKOFF_MS = 1000;
/** Running this long forgives earlier crashes. */
const HEALTHY_MS = 10_000;
const DRAIN_MS = 5000;
const SLOWEST_START_MS = 60_000;

/** Keeps one feature's actor running, and holds what must outlive its workers. */
export class Supervisor {
  /** The bare JIDs that its `watched` hooks see. While it starts, the last worker's still count. */
  watched = new Set<string>();
  #nextWatched = this.watched;
  /** The keys of the hooks that see nothing for now. */
  readonly suspended = new Set<string>();
  /** How often the current worker was sent new settings. */
  #reloads = 0;
  protected readonly memory = new Map<string, unknown>();
  readonly #mailbox: Mailbox;
  readonly #backoff = new Timer();
  #state: ActorStatus["state"] = "idle";
  #worker?: Incarnation;
  #trial?: Incarnation;
  #starting?: Promise<void>;
  #restarting?: Promise<void>;
  #refusal?: Error;
  #retired = false;
  #restarts = 0;
  #crashesInARow = 0;
  #runningSince = Infinity;

  constructor(readonly feature: Feature, protected readonly host: ActorHost) {
    this.#mailbox = new Mailbox(feature.name, host.log);
  }

  get status(): ActorStatus {
    return {
      name: this.feature.name,
      state: this.#state,
      restarts: this.#restarts,
      queue: this.#mailbox.length,
      permissions: this.host.layout.permissionsFor(this.feature),
    };
  }

  /** The current worker, once it can take messages. */
  get worker(): Incarnation | undefined {
    return this.#worker?.loaded ? this.#worker : undefined;
  }

  /** Aborts when whatever runs the actor now is gone. */
  get ended(): AbortSignal | undefined {
    return this.worker?.ended;
  }

  /** Whether its worker, if it has one, runs in this process. */
  get isHere(): boolean {
    return true;
  }

  get isIdle(): boolean {
    return this.#state === "idle";
  }

  get queue(): number {
    return this.#mailbox.length;
  }

  /** Gives the actor a job, starting it if need be. The caller knows what the job returns. */
  submit<Value>(job: Job, options?: JobOptions): Promise<Value> {
    if (this.#refusal && (this.#retired || !isNews(job))) return Promise.reject(this.#refusal);
    // A lost event would leave the actor's caches wrong, so news gets room of its own.
    const limit = this.host.layout.options.actor_queue_limit * (isNews(job) ? 10 : 1);
    if (this.#mailbox.length >= limit) {
      return Promise.reject(new UnavailableError(`The ${this.feature.name} actor is overloaded`));
    }
    if (this.#state === "idle") this.startInBackground();
    return this.#mailbox.add(job, options) as Promise<Value>;
  }

  /** Sends a message that is no job to the current worker, if there is one. */
  notify(message: ToActor): void {
    this.worker?.send(message);
  }

  /** Gives the worker the current settings, and resumes its hooks. */
  reconfigure(): void {
    const { feature, worker, host: { layout } } = this;
    this.suspended.clear();
    this.changed();
    if (!worker) return;
    this.#reloads++;
    const settings = layout.settingsFor(feature);
    worker.send({ type: "settings", settings, answerable: layout.answerableFor(feature) });
  }

  /** Resolves once the actor serves. If it cannot start, rejects, and keeps trying. */
  start(): Promise<void> {
    if (this.#state === "running") return Promise.resolve();
    return this.#starting ??= this.#launch().finally(() => this.#starting = undefined);
  }

  /** Lets the worker finish its jobs, and replaces it. New jobs wait meanwhile. */
  restart(): Promise<void> {
    this.#restarting ??= (async () => {
      await this.#starting?.catch(() => {});
      await this.#stopWorker();
      this.#restarts++;
      this.#crashesInARow = 0;
      await this.start();
    })().finally(() => this.#restarting = undefined);
    return this.#restarting;
  }

  /** Proves that the actor can start with another config, in a worker that gets no jobs. */
  async tryOut(layout: Layout): Promise<void> {
    this.#mailbox.hold();
    await waitAtMost(DRAIN_MS, this.#mailbox.quiet());
    const trial = this.#trial = this.#spawn(layout, true);
    try {
      await trial.ready;
    } finally {
      trial.end();
      this.#trial = undefined;
      if (this.worker) this.host.connectStore(this.feature, this.worker);
      if (this.worker && this.#state === "running") this.#mailbox.open(this.worker.send);
    }
  }

  /** Stops the actor for good. */
  async retire(): Promise<void> {
    this.#retired = true;
    await this.#stopWorker();
    this.#dismiss(new UnavailableError(`The ${this.feature.name} actor has stopped`));
  }

  /** Fails overdue jobs, and replaces a worker that has stopped answering. */
  inspect(now: number): void {
    const timeout = this.host.layout.options.actor_timeout;
    const stalled = (): Error =>
      new Error("The actor stopped answering, and its thread may spin on");
    const starting = this.#state === "starting";
    const patience = starting ? Math.max(timeout, SLOWEST_START_MS) : timeout;
    if (this.#worker && this.#worker.probe(now) > patience) this.#worker.fail(stalled());
    if (this.#trial && this.#trial.probe(now) > SLOWEST_START_MS) this.#trial.fail(stalled());
    this.#mailbox.expire(now, timeout);
  }

  /** Ends the worker, fails the jobs that it leaves with `error`, and is idle again. */
  protected async vacate(error: Error, { abruptly }: { abruptly: boolean }): Promise<void> {
    if (abruptly) this.#worker?.end();
    await Promise.allSettled([this.#restarting, this.#starting]);
    await this.#stopWorker();
    this.#dismiss(error);
    if (!this.#retired) this.#refusal = undefined;
  }

  /** Called when its state or its suspended hooks have changed other than by the worker's word. */
  protected changed(): void {}

  #enter(state: ActorStatus["state"]): void {
    this.#state = state;
    this.changed();
  }

  #dismiss(error: Error): void {
    this.#state = "idle";
    this.#refusal = error;
    this.#mailbox.refuse(() => true, error);
  }

  protected startInBackground(): void {
    this.start().catch((error) => {
      if (this.#retired) return;
      const fields = { actor: this.feature.name, error: messageOf(error) };
      this.host.log.error("Actor failed to start", fields);
    });
  }

  async #launch(): Promise<void> {
    if (this.#retired) throw new UnavailableError(`The ${this.feature.name} actor has stopped`);
    this.#backoff.clear();
    this.#enter("starting");
    this.#nextWatched = new Set();
    this.#reloads = 0;
    try {
      const worker = this.#worker = this.#spawn(this.host.layout, false);
      await worker.ready;
      this.#runningSince = performance.now();
      this.#refusal = undefined;
      this.watched = this.#nextWatched;
      this.#enter("running");
      this.#mailbox.open(worker.send);
      this.host.started(this);
    } catch (error) {
      this.#recover(error instanceof OperatorError ? error : undefined);
      throw error;
    }
  }

  #spawn(layout: Layout, trial: boolean): Incarnation {
    const { feature, host } = this;
    const worker: Incarnation = new Incarnation(feature, layout.permissionsFor(feature), {
      loaded: () => {
        const current = trial ? layout : host.layout;
        const settings = current.settingsFor(feature);
        const start = {
          settings: trial
            ? { ...settings, server: { ...settings.server, serving: false } }
            : settings,
          answerable: current.answerableFor(feature),
          memory: this.memory,
          sessions: feature.sessions ? host.sessions() : [],
        };
        worker.send({ type: "start", start });
        host.connectStore(feature, worker);
      },
      traffic: (message) => {
        if (!trial || message.type === "ask") this.receive(worker, message);
      },
      crashed: (error) => {
        if (trial) return;
        host.log.error("Actor crashed", { actor: feature.name, error: error.message });
        if (this.#state === "stopping") this.#mailbox.recall();
        else this.#recover();
      },
    });
    return worker;
  }

  #recover(cause?: OperatorError): void {
    this.#worker = undefined;
    this.suspended.clear();
    this.#mailbox.recall();
    if (this.#retired) return;
    if (performance.now() - this.#runningSince > HEALTHY_MS) this.#crashesInARow = 0;
    this.#runningSince = Infinity;
    this.#enter("down");
    const delay = Math.min(FIRST_BACKOFF_MS * 2 ** this.#crashesInARow++, LONGEST_BACKOFF_MS);
    if (cause || delay > BEARABLE_BACKOFF_MS) {
      const why = cause ? `: ${cause.message}` : "";
      this.#refusal = new UnavailableError(`The ${this.feature.name} actor is down${why}`);
      const hopeless = (job: Job): boolean => !isNews(job) || !this.host.layout.run.serving;
      this.#mailbox.refuse(hopeless, this.#refusal);
    }
    this.#backoff.set(delay, () => {
      this.#restarts++;
      this.startInBackground();
    });
  }

  async #stopWorker(): Promise<void> {
    const worker = this.#worker;
    const wasRunning = this.#state === "running";
    this.#backoff.clear();
    this.suspended.clear();
    this.#enter("stopping");
    this.#mailbox.hold();
    if (worker && wasRunning && !worker.ended.aborted) {
      await waitAtMost(DRAIN_MS, this.#mailbox.quiet());
      if (!worker.ended.aborted) {
        await waitAtMost(DRAIN_MS, this.#mailbox.addUrgent({ kind: "stop" }, worker.send));
      }
    }
    worker?.end();
    this.#worker = undefined;
    this.#mailbox.recall();
  }

  protected receive(worker: Incarnation, message: Traffic): void {
    switch (message.type) {
      case "done":
      case "progress":
        return this.#mailbox.receive(message);
      case "ask":
        return void this.host.answer(this, message.question).then(
          (value) => worker.send({ type: "answer", id: message.id, result: { value } }),
          (error) =>
            worker.send({ type: "answer", id: message.id, result: { failure: toFailure(error) } }),
        );
      case "suspend":
        if (message.reloads !== this.#reloads || this.#state === "stopping") return;
        return this.keep(message);
      case "resume":
      case "watch":
      case "unwatch":
      case "remember":
      case "forget":
        return this.keep(message);
      case "log":
        return this.host.record(this.feature.name, message.level, message.message, message.fields);
      default:
        return this.host.instruct(this, message);
    }
  }

  protected keep(change: StateChange): void {
    switch (change.type) {
      case "watch":
        this.watched.add(change.jid);
        return void this.#nextWatched.add(change.jid);
      case "unwatch":
        this.watched.delete(change.jid);
        return void this.#nextWatched.delete(change.jid);
      case "suspend":
        return void this.suspended.add(change.hook);
      case "resume":
        return void this.suspended.delete(change.hook);
      case "remember":
        return void this.memory.set(change.key, change.value);
      case "forget":
        return void this.memory.delete(change.key);
    }
  }
}
