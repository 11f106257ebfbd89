import { type ActorStatus, type Feature, UnavailableError } from "../../actors/contract/mod.ts";
import type { Job, StateChange } from "../../actors/contract/protocol.ts";
import type { Incarnation, Traffic } from "../runtime/incarnation.ts";
import type { JobOptions } from "../runtime/mailbox.ts";
import { type ActorHost, Supervisor } from "../runtime/supervisor.ts";
import { waitAtMost } from "../timers.ts";
import { isPatient, JobQueue, Moved, outOfReach, type Route, type Work } from "./job-queue.ts";
import * as messages from "./messages.ts";
import type { Condition, Tenure } from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer } from "./peer.ts";

const NO_LEASE = { epoch: 0, holder: 0, released: true };
const IDLE = { state: "idle", restarts: 0 } as const;
/** Room for news and presence, in multiples of `actor_queue_limit`. */
const PATIENT_ROOM = 10;
/** How long a handover waits for the actor's last stanzas to pass the filters. */
const LAST_OUTPUT_MS = 1000;

/**
 * An actor that runs on the one node that holds its lease. On every other node this forwards its
 * jobs, and keeps a copy of all that outlives a worker.
 */
export class LeasedActor extends Supervisor {
  lease: Tenure["lease"] = NO_LEASE;
  readonly jobs = new JobQueue(this.feature.name, () => this.#route());
  #elsewhere: Pick<ActorStatus, "state" | "restarts"> = IDLE;
  #departure?: Promise<boolean>;
  /** What the worker said while this node could not be sure of its lease. */
  #unheard: [Incarnation, Traffic][] = [];

  constructor(feature: Feature, host: ActorHost, private readonly node: ClusterNode) {
    super(feature, host);
  }

  /** This node has the lease, though it may be about to give it up. */
  get isHeld(): boolean {
    return !this.lease.released && this.lease.holder === this.node.peers.self;
  }

  /** The other node that has the lease. */
  get owner(): Peer | undefined {
    return this.lease.released ? undefined : this.node.peers.get(this.lease.holder);
  }

  get tenure(): Tenure {
    return { ...this.#condition, lease: this.lease, memory: new Map(this.memory) };
  }

  override get isHere(): boolean {
    return this.isHeld && !this.#departure;
  }

  override get status(): ActorStatus {
    return { ...super.status, ...this.isHere ? {} : this.#elsewhere, queue: this.queue };
  }

  override get isIdle(): boolean {
    return this.isHere ? super.isIdle : this.#elsewhere.state === "idle" && this.jobs.length === 0;
  }

  override get queue(): number {
    return Math.max(super.queue, this.jobs.length);
  }

  override get ended(): AbortSignal | undefined {
    return this.isHeld ? super.ended : this.owner?.gone;
  }

  override submit<Value>(job: Job, options?: JobOptions): Promise<Value> {
    // Each node reloads for itself.
    if (job.kind === "prepare") {
      return this.isHere ? super.submit(job) : Promise.resolve(undefined as Value);
    }
    return this.#enqueue(job, options) as Promise<Value>;
  }

  override async start(): Promise<void> {
    await (this.isHere ? super.start() : this.#enqueue({ kind: "start" }));
  }

  override async restart(): Promise<void> {
    await (this.isHere ? super.restart() : this.#enqueue({ kind: "restart" }));
  }

  override reconfigure(): void {
    if (this.isHere) super.reconfigure();
  }

  override async retire(): Promise<void> {
    await super.retire();
    this.jobs.refuseAll();
    if (this.isHere && await this.node.detach(this.feature.name)) this.#release();
  }

  /** Does work on this node. Rejects with `Moved` if the actor is not here. */
  perform(work: Work, options?: JobOptions): Promise<unknown> {
    if (!this.isHere) return Promise.reject(new Moved());
    switch (work.kind) {
      case "start":
        return super.start().catch((error) => Promise.reject(this.isHere ? error : new Moved()));
      case "restart":
        return super.restart();
      default:
        return super.submit(work, options);
    }
  }

  /** Runs the actor from now on, under a lease that the database has granted. */
  take(epoch: number): void {
    const wasInUse = this.#elsewhere.state !== "idle";
    this.lease = { epoch, holder: this.node.peers.self, released: false };
    this.suspended.clear();
    if (wasInUse) this.startInBackground();
    this.node.peers.tellAll(messages.tenure, this.tenure);
    this.jobs.advance();
  }

  /** Lets the worker finish, and gives the lease up. `renew` tells the database. */
  async handOver(renew: () => Promise<void>): Promise<void> {
    const { pipeline } = this.node.router;
    const { state, restarts } = super.status;
    this.#elsewhere = state === "idle" ? IDLE : { state: "starting", restarts };
    this.#departure = Promise.resolve().then(async () => {
      await this.vacate(new Moved(), { abruptly: false });
      if (state === "idle") return true;
      // Without that certainty, the lease stays until this node's row is deleted.
      if (!await this.node.detach(this.feature.name)) return false;
      await waitAtMost(LAST_OUTPUT_MS, pipeline.outboxes.downTo(0));
      return true;
    });
    if (!await this.#departure) return;
    this.#departure = undefined;
    if (this.isHeld) this.#release();
    await renew();
  }

  /** Drops the worker and all that is known, since this node is no longer in the cluster. */
  async forfeit(): Promise<void> {
    const wasHeld = this.isHeld;
    this.lease = NO_LEASE;
    this.#elsewhere = IDLE;
    this.#unheard = [];
    this.jobs.refuseAll();
    if (wasHeld) await this.vacate(outOfReach(this.feature.name), { abruptly: true });
    this.memory.clear();
    this.watched = new Set();
    this.suspended.clear();
  }

  /** Takes another node's account of the actor. The holder's own outranks hearsay. */
  learn({ lease, memory, ...condition }: Tenure, from: Peer): void {
    const isNewer = lease.epoch > this.lease.epoch;
    if (!isNewer && (lease.epoch !== this.lease.epoch || lease.holder !== from.id)) return;
    this.lease = lease;
    this.memory.clear();
    for (const [key, value] of memory) this.memory.set(key, value);
    this.follow(condition);
    this.jobs.advance();
  }

  follow({ state, restarts, watched, suspended }: Condition): void {
    this.#elsewhere = { state, restarts };
    this.watched = new Set(watched);
    this.suspended.clear();
    for (const hook of suspended) this.suspended.add(hook);
  }

  /** Repeats a change that the owner's worker made. */
  mirror(change: StateChange): void {
    this.keep(change);
  }

  /** The lease is certain again, and has been all along. */
  catchUp(): void {
    for (const [worker, message] of this.#unheard.splice(0)) {
      if (!worker.ended.aborted) super.receive(worker, message);
    }
    this.jobs.advance();
  }

  protected override changed(): void {
    if (this.isHere) this.node.peers.tellAll(messages.condition, this.#condition);
  }

  protected override receive(worker: Incarnation, message: Traffic): void {
    const isSure = this.#unheard.length === 0 && this.node.isLeased;
    if (isSure || message.type === "log") return super.receive(worker, message);
    if (this.#unheard.push([worker, message]) > this.#patientLimit) {
      this.#unheard = [];
      worker.fail(new Error("The actor said too much while its lease was in doubt"));
    }
  }

  protected override keep(change: StateChange): void {
    super.keep(change);
    if (this.isHeld) this.node.peers.tellAll(messages.stateChange, [this.feature.name, change]);
  }

  get #condition(): Condition {
    const { name: actor, state, restarts } = this.status;
    return { actor, state, restarts, watched: [...this.watched], suspended: [...this.suspended] };
  }

  get #patientLimit(): number {
    return this.host.layout.options.actor_queue_limit * PATIENT_ROOM;
  }

  #release(): void {
    this.lease = { ...this.lease, released: true };
    this.node.peers.tellAll(messages.tenure, this.tenure);
  }

  #enqueue(work: Work, options?: JobOptions): Promise<unknown> {
    const { node, feature: { name } } = this;
    const isUrgent = !isPatient(work);
    const isCutOff = this.isHere ? !node.isLeased : !node.peers.isOnBus;
    if (node.isOutside || (isUrgent && isCutOff)) return Promise.reject(outOfReach(name));
    const limit = isUrgent ? this.host.layout.options.actor_queue_limit : this.#patientLimit;
    if (this.jobs.length < limit) return this.jobs.add(work, options);
    return Promise.reject(new UnavailableError(`The ${name} actor is overloaded`));
  }

  #route(): Route | undefined {
    const { node, owner, lease: { epoch } } = this;
    if (this.isHere && node.isLeased) {
      return { epoch, perform: (work, options) => this.perform(work, options) };
    }
    if (!owner?.isReachable) return undefined;
    return {
      epoch,
      perform: (work, options) => node.jobs.forward(owner, this.feature.name, work, options),
    };
  }
}
