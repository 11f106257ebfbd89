import {
  type Call,
  type Feature,
  type Logger,
  messageOf,
  OperatorError,
  type SessionChange,
  type Topic,
  UnavailableError,
} from "../../actors/contract/mod.ts";
import { attachStore, holdsRecords } from "../../actors/contract/storage-calls.ts";
import { answers, type Layout } from "../layout.ts";
import type { Incarnation } from "./incarnation.ts";
import { type ActorHost, Supervisor } from "./supervisor.ts";

/** How the runtime reaches the rest of the router. */
export type RuntimeHost = Pick<ActorHost, "log" | "sessions" | "instruct" | "answer" | "record">;

/** Makes the supervisor of a feature's actor. */
export type Supervise = (feature: Feature, host: ActorHost) => Supervisor;

interface Recipient {
  readonly actor: Supervisor;
  readonly key: string;
}

const INSPECTION_INTERVAL_MS = 1000;

/** All actors: starts and stops them, and carries calls and events between them. */
export class Runtime implements ActorHost {
  readonly log: Logger;
  readonly sessions: ActorHost["sessions"];
  readonly instruct: ActorHost["instruct"];
  readonly answer: ActorHost["answer"];
  readonly record: ActorHost["record"];
  /** In a cluster: tells the listeners that other nodes run copies of. */
  emitElsewhere?: (name: string, payload: unknown) => Promise<boolean>;
  #actors = new Map<string, Supervisor>();
  #answerers = new Map<string, Recipient[]>();
  #listeners = new Map<string, Recipient[]>();
  #storageHasRun = false;
  readonly #inspection = setInterval(() => this.#inspect(), INSPECTION_INTERVAL_MS);

  constructor(
    public layout: Layout,
    host: RuntimeHost,
    private readonly supervise: Supervise = (feature) => new Supervisor(feature, this),
  ) {
    ({
      log: this.log,
      sessions: this.sessions,
      instruct: this.instruct,
      answer: this.answer,
      record: this.record,
    } = host);
    this.#adopt(layout.features.map((feature) => supervise(feature, this)));
  }

  get actors(): Supervisor[] {
    return [...this.#actors.values()];
  }

  actor(name: string): Supervisor | undefined {
    return this.#actors.get(name);
  }

  async startStorage(): Promise<void> {
    const storage = this.actors.find(isStorage);
    if (!storage) throw new OperatorError("Cannot start without storage: it must not be disabled");
    await startOrExplain(storage);
  }

  /** Starts the storage actor and, on a server that serves, the eager ones. */
  async start(): Promise<void> {
    const others = this.layout.run.serving ? this.actors : [];
    await Promise.all([
      this.startStorage(),
      ...others.map(async (actor) => {
        if (await this.#startsAtOnce(actor, this.layout)) await startOrExplain(actor);
      }),
    ]);
  }

  /** Asks the feature that answers a call; with `domain`, the one that is on there. */
  call<Request, Answer>(
    { name }: Call<Request, Answer>,
    payload: Request,
    domain?: string,
    transfer?: Transferable[],
  ): Promise<Answer> {
    const answerer = this.#answerers.get(name)?.find(({ actor }) =>
      domain === undefined || this.layout.domainsOf(actor.feature).has(domain)
    );
    if (!answerer) return Promise.reject(new UnavailableError(`No feature answers "${name}"`));
    return answerer.actor.submit({ kind: "answer", key: answerer.key, payload }, { transfer });
  }

  /** Tells all listeners, and resolves with whether all of them coped. */
  emit<Payload>(topic: Topic<Payload>, payload: Payload): Promise<boolean> {
    const here = this.emitTo(() => true, topic, payload);
    const elsewhere = this.emitElsewhere?.(topic.name, payload);
    return elsewhere ? elsewhere.then(async (coped) => await here && coped) : here;
  }

  /** Like `emit`, for some of this router's actors. */
  async emitTo<Payload>(
    isMeant: (actor: Supervisor) => boolean,
    { name }: Topic<Payload>,
    payload: Payload,
  ): Promise<boolean> {
    const jobs = (this.#listeners.get(name) ?? [])
      .filter(({ actor }) => isMeant(actor))
      .filter(({ actor, key }) => !actor.isIdle || actor.feature.listens?.[key].wakes !== false)
      .map(({ actor, key }) => actor.submit({ kind: "event", key, payload }));
    const results = await Promise.allSettled(jobs);
    return results.every(({ status }) => status === "fulfilled");
  }

  /** Updates the mirrors of all actors but the one that made the change, and lets them react. */
  async announce(
    change: SessionChange,
    madeBy?: Supervisor,
    reacts: (actor: Supervisor) => boolean = () => true,
  ): Promise<void> {
    const jobs: Promise<unknown>[] = [];
    for (const actor of this.#actors.values()) {
      if (!actor.feature.sessions) continue;
      if (actor !== madeBy) actor.notify({ type: "session", change });
      if (actor.isIdle && actor.feature.sessions === "while-running") continue;
      if (reacts(actor) && (actor.worker?.followsSessions ?? true)) {
        jobs.push(actor.submit({ kind: "session", change }));
      }
    }
    await Promise.allSettled(jobs);
  }

  /**
   * Switches all actors to another config, or none. `switchOver` runs at the same instant, so the
   * router never pairs old hooks with new settings.
   */
  async reload(next: Layout, switchOver: () => void): Promise<void> {
    const actors = next.features.map((feature) =>
      this.#actors.get(feature.name) ?? this.supervise(feature, this)
    );
    const added = actors.filter(({ feature }) => !this.#actors.has(feature.name));
    const removed = this.actors.filter((actor) => !actors.includes(actor));
    const inUse = actors.filter(isInUse);
    // Permissions are fixed when a worker is made, so new ones need a new worker.
    const replaced = inUse.filter((actor) => !actor.worker || this.#gainsOrLoses(actor, next));
    const starting: Supervisor[] = [];
    for (const actor of next.run.serving ? actors.filter((actor) => actor.isIdle) : []) {
      const mayBeDue = added.includes(actor) || actor.feature.eagerIf !== undefined;
      if (mayBeDue && await this.#startsAtOnce(actor, next)) starting.push(actor);
    }
    if (replaced.some(isStorage) || removed.some(isStorage)) {
      throw new OperatorError("Cannot change the storage settings without a restart");
    }

    for (const actor of [...starting, ...replaced]) await actor.tryOut(next);
    for (const actor of inUse.filter((actor) => !replaced.includes(actor))) {
      await actor.submit({ kind: "prepare", settings: next.settingsFor(actor.feature) });
    }
    // One that woke meanwhile has started on the old settings, and is not prepared for the new.
    const known = new Set([...inUse, ...added]);
    for (let woken; (woken = actors.find((actor) => isInUse(actor) && !known.has(actor)));) {
      known.add(woken);
      await woken.tryOut(next);
      replaced.push(woken);
    }

    this.layout = next;
    this.#adopt(actors);
    for (const actor of actors.filter((actor) => !replaced.includes(actor))) actor.reconfigure();
    switchOver();
    await Promise.all([
      ...starting.map(startOrExplain),
      ...replaced.map((actor) => actor.restart()),
      ...removed.map((actor) => actor.retire()),
    ]);
  }

  /** Stops all actors, the storage last. */
  async stop(): Promise<void> {
    await Promise.all(this.actors.filter((actor) => !isStorage(actor)).map((a) => a.retire()));
    await this.actors.find(isStorage)?.retire();
    clearInterval(this.#inspection);
  }

  connectStore(feature: Feature, worker: Incarnation): void {
    const { name, tables = [], reads = [] } = feature;
    if (answers(feature, attachStore)) return;
    const { port1, port2 } = new MessageChannel();
    const grant = {
      feature: name,
      tables: tables.filter((table) => table.feature === name),
      reads,
    };
    // If the storage is down, every worker gets a new port when it is back.
    this.call(attachStore, { grant, port: port1 }, undefined, [port1]).then(
      () =>
        worker.ended.aborted ? port2.close() : worker.send({ type: "store", port: port2 }, [port2]),
      () => port2.close(),
    );
  }

  started(actor: Supervisor): void {
    this.log.debug("Actor started", { actor: actor.feature.name });
    if (!isStorage(actor)) return;
    if (this.#storageHasRun) {
      for (const { feature, worker } of this.actors) {
        if (worker) this.connectStore(feature, worker);
      }
    }
    this.#storageHasRun = true;
  }

  async #startsAtOnce({ feature }: Supervisor, { options }: Layout): Promise<boolean> {
    if (feature.eager || feature.eagerIf?.(options)) return true;
    return feature.wakeFor ? await this.call(holdsRecords, { tables: feature.wakeFor }) : false;
  }

  #gainsOrLoses({ feature }: Supervisor, next: Layout): boolean {
    const before = this.layout.permissionsFor(feature);
    return JSON.stringify(before) !== JSON.stringify(next.permissionsFor(feature));
  }

  #adopt(actors: Supervisor[]): void {
    this.#actors = new Map(actors.map((actor) => [actor.feature.name, actor]));
    this.#answerers = recipients(actors, "answers");
    this.#listeners = recipients(actors, "listens");
  }

  #inspect(): void {
    const now = performance.now();
    for (const actor of this.#actors.values()) actor.inspect(now);
  }
}

function isInUse(actor: Supervisor): boolean {
  return actor.isHere && !actor.isIdle;
}

function isStorage({ feature }: Supervisor): boolean {
  return answers(feature, attachStore);
}

function recipients(actors: Supervisor[], part: "answers" | "listens"): Map<string, Recipient[]> {
  const byName = new Map<string, Recipient[]>();
  for (const actor of actors) {
    for (const [key, { name }] of Object.entries(actor.feature[part] ?? {})) {
      byName.set(name, [...byName.get(name) ?? [], { actor, key }]);
    }
  }
  return byName;
}

async function startOrExplain(actor: Supervisor): Promise<void> {
  try {
    await actor.start();
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`Cannot start feature "${actor.feature.name}": ${messageOf(error)}`);
  }
}
