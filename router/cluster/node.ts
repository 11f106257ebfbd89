/** The door to router/cluster/, which a server loads only if `nats_url` is set. */

import { setTimeout as sleep } from "node:timers/promises";
import {
  type ClusterOptions,
  type ClusterRows,
  detachStore,
  joinCluster,
  leaveCluster,
  type NodePhase,
} from "../../actors/contract/cluster.ts";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Config } from "../config.ts";
import { Layout } from "../layout.ts";
import { DialbackKeys } from "../links/dialback.ts";
import type { Router } from "../router.ts";
import { waitAtMost } from "../timers.ts";
import { BoshRelay } from "./bosh-relay.ts";
import { Bus } from "./bus.ts";
import { Deliveries } from "./deliveries.ts";
import { Directory } from "./directory.ts";
import { JobExchange } from "./job-exchange.ts";
import { Leases } from "./leases.ts";
import * as messages from "./messages.ts";
import { ClusterOutlets } from "./outlets.ts";
import { Overview } from "./overview.ts";
import type { Peer, Unconfirmed } from "./peer.ts";
import { Peers } from "./peers.ts";
import { Pulse } from "./pulse.ts";
import { Replicas } from "./replicas.ts";
import { SessionMoves } from "./session-moves.ts";
import { SharedParcels } from "./shared-parcels.ts";

const TICKS_PER_LEASE = 16;
/** In lease times: how long a job waits for an owner, and a new node for the others. */
const JOB_PATIENCE = 1.5;
const JOIN_PATIENCE = 4;
/** With this much unconfirmed by one peer, clients are refused; with four times it, we start anew. */
const CONGESTED_BYTES = 64 * 1024 * 1024;
const SETTLE_MS = 20_000;
const LAST_WORDS_MS = 2000;
const POLL_MS = 20;
const NO_ROWS: ClusterRows = { nodes: [], leases: [] };

/** This server as one node of a cluster. */
export class ClusterNode {
  readonly peers: Peers = new Peers({
    isLeased: () => this.isLeased,
    strangerSpoke: () => void this.beat(),
    joined: (peer) => this.#greet(peer),
    left: (peer, unconfirmed) => this.#forget(peer, unconfirmed),
    reportFault: (error) => this.router.pipeline.reportFault(error),
  });
  readonly actors: Leases = new Leases(this);
  readonly replicas: Replicas = new Replicas(this);
  readonly jobs: JobExchange = new JobExchange(this);
  readonly directory: Directory = new Directory(this);
  readonly deliveries: Deliveries = new Deliveries(this);
  readonly parcels: SharedParcels = new SharedParcels(this);
  readonly moves: SessionMoves = new SessionMoves(this);
  readonly outlets: ClusterOutlets = new ClusterOutlets(this);
  readonly bosh: BoshRelay = new BoshRelay(this.peers);
  readonly overview: Overview;
  /** Set by `join`. */
  router!: Router;
  rows = NO_ROWS;
  isCongested = false;
  readonly #options: ClusterOptions;
  #phase: NodePhase | "outside" = "outside";
  #bus?: Bus;
  #pulse?: Pulse;
  #ticker?: ReturnType<typeof setInterval>;
  #othersServed = false;
  #stopping = false;
  #rejoining?: Promise<void>;

  constructor(private readonly config: Config, reread?: () => Promise<void>) {
    this.#options = config.options as unknown as ClusterOptions;
    this.overview = new Overview(this, reread);
    this.peers.on(messages.ping, () => {});
    this.peers.on(messages.goodbye, (_, peer) => void (peer.saidGoodbye = true));
    this.peers.on(messages.lookAgain, () => void this.beat());
    this.peers.on(messages.greeting, ({ serving, startedAt }, peer) => {
      const { runtime, layout: { config, run } } = this.router;
      peer.greeted = true;
      this.#othersServed ||= serving || peer.id < this.peers.self;
      // For the actors, the server started when the first of its nodes did.
      if (startedAt < run.startedAt) runtime.layout = new Layout(config, { ...run, startedAt });
    });
  }

  get isLeased(): boolean {
    return this.#pulse?.isLeased ?? false;
  }

  /** It has no row: not yet, or no longer. */
  get isOutside(): boolean {
    return this.#phase === "outside";
  }

  async beat(): Promise<void> {
    await this.#pulse?.beat();
  }

  /** Waits until nothing that a feature asked of the storage can take effect, or this node stops. */
  async detach(feature: string): Promise<boolean> {
    while (true) {
      try {
        await this.router.runtime.call(detachStore, { feature });
        return true;
      } catch {
        if (this.#stopping) return false;
        await sleep(this.#leaseMs / TICKS_PER_LEASE);
      }
    }
  }

  /** Resolves, once this node has its share of the actors, with whether others were there first. */
  async join(router: Router): Promise<boolean> {
    this.router = router;
    router.runtime.emitElsewhere = (name, payload) => this.replicas.emit(name, payload);
    await router.runtime.startStorage();
    const bus = this.#bus = await Bus.open(this.#options, router.log);
    this.#pulse = new Pulse(router, this.#leaseMs, {
      // A node that the others cannot reach must not keep its leases.
      heartbeat: () =>
        this.#phase !== "outside" && bus.connected
          ? { phase: this.#phase, ...this.actors.wishes }
          : undefined,
      renewed: (rows) => this.#follow(rows),
      expelled: () => this.#startAnew("The others have taken over from this node"),
    });
    this.#ticker = setInterval(() => this.#tick(), this.#leaseMs / TICKS_PER_LEASE);
    await this.#enter();
    return this.#othersServed;
  }

  /** Passes this node's actors on. Resolves with `false` if it is the last one that serves. */
  async handOver(): Promise<boolean> {
    this.#stopping = true;
    await this.#rejoining;
    if (this.isOutside) return true;
    const othersServe = (): boolean => this.rows.nodes.some(({ phase }) => phase === "serving");
    await waitAtMost(this.#leaseMs, this.#become("leaving"));
    await this.#until(SETTLE_MS, () => this.actors.areSettled || !this.peers.isOnBus);
    return othersServe();
  }

  /** Stops the actors that are left, and deletes this node's row. */
  async leave(): Promise<void> {
    if (!this.#bus) return;
    const { peers, router: { runtime } } = this;
    this.#stopping = true;
    await Promise.all(this.actors.all.map((actor) => actor.retire()));
    this.#phase = "outside";
    // The beat that may be under way must not outlast the row.
    await waitAtMost(
      LAST_WORDS_MS,
      Promise.all([this.beat(), peers.gather(messages.goodbye, undefined)]),
    );
    await waitAtMost(LAST_WORDS_MS, runtime.call(leaveCluster, {}));
    peers.tellAll(messages.lookAgain, undefined);
    for (const peer of peers.all) peer.flush();
    await waitAtMost(LAST_WORDS_MS, this.#bus.connected && this.#bus.flushed());
    this.#pulse?.stop();
    clearInterval(this.#ticker);
    this.moves.stop();
    peers.follow([]);
    await this.#bus.close();
  }

  get #leaseMs(): number {
    return this.#options.cluster_lease_time;
  }

  async #enter(): Promise<void> {
    const { peers, router, router: { runtime, log } } = this;
    const facts = { host: Deno.hostname(), pid: Deno.pid, version: this.config.version };
    const { node, cluster, secret } = await runtime.call(joinCluster, facts).catch((error) => {
      throw new OperatorError(`Cannot join the cluster: ${messageOf(error)}`);
    });
    router.federation.keys = new DialbackKeys(secret);
    peers.begin(this.#bus!, cluster, node);
    this.deliveries.attach(cluster);
    this.#phase = "joining";
    await this.#pulse!.start();
    const silent = (): Peer[] => peers.all.filter(({ greeted }) => !greeted);
    const isReady = (): boolean => this.isLeased && silent().length === 0;
    await this.#until(this.#leaseMs * JOIN_PATIENCE, () => isReady() || this.#stopping);
    if (!isReady()) {
      const ids = silent().map(({ id }) => id).join(", ");
      const cause = ids ? `no word from node ${ids}; do all use the same NATS?` : "no lease";
      throw new OperatorError(`Cannot join the cluster: ${cause}`);
    }
    await this.#become("serving");
    await this.#until(SETTLE_MS, () => this.actors.areSettled || this.#stopping);
    log.info("Joined the cluster", { node, nodes: this.rows.nodes.length });
  }

  async #become(phase: NodePhase): Promise<void> {
    this.#phase = phase;
    await this.beat();
    this.peers.tellAll(messages.lookAgain, undefined);
  }

  #follow(rows: ClusterRows): void {
    const ids = rows.nodes.map(({ id }) => id);
    const someLeft = this.rows.nodes.some(({ id }) => !ids.includes(id));
    this.rows = rows;
    this.peers.follow(ids);
    if (someLeft) this.peers.tellAll(messages.lookAgain, undefined);
    this.actors.follow(rows);
  }

  #greet(peer: Peer): void {
    this.router.log.info("A node is in the cluster", { node: peer.id });
    for (const part of [this.directory, this.actors, this.outlets]) part.greet(peer);
    const { startedAt } = this.router.layout.run;
    peer.tell(messages.greeting, { serving: this.#phase !== "joining", startedAt });
  }

  #forget(peer: Peer, unconfirmed: Unconfirmed): void {
    this.directory.forget(peer);
    this.jobs.bodies.forget(peer);
    this.bosh.forget(peer);
    this.outlets.forget(peer, unconfirmed);
    if (this.isOutside) return;
    this.router.log.info("A node has left the cluster", { node: peer.id });
    if (peer.greeted && !peer.saidGoodbye) void this.#dropCaches();
    // A message that went to other nodes too is their care.
    this.deliveries.handBack(
      unconfirmed(messages.deliver).filter(([, , , parcel]) => !parcel?.nodes),
    );
  }

  /** A dead node may have changed records, and taken the events that say so with it. */
  async #dropCaches(): Promise<void> {
    const { runtime, log } = this.router;
    const running = runtime.actors.filter((actor) => actor.isHere && !actor.isIdle);
    for (const actor of running.filter(({ feature }) => feature.reads && feature.listens)) {
      if (!actor.isHere || this.#stopping) continue;
      await actor.restart().catch((error) => {
        log.warn("Cannot restart an actor", { actor: actor.feature.name, error: messageOf(error) });
      });
    }
  }

  #tick(): void {
    const cutoff = performance.now() - this.#leaseMs * JOB_PATIENCE;
    const backlog = Math.max(0, ...this.peers.all.map(({ link }) => link.bytes));
    for (const { link } of this.peers.all) link.tick();
    for (const { jobs } of this.actors.all) {
      jobs.expire(cutoff);
      jobs.advance();
    }
    this.isCongested = backlog > CONGESTED_BYTES;
    if (backlog > 4 * CONGESTED_BYTES) this.#startAnew("Too much waits for another node");
  }

  #startAnew(reason: string): void {
    if (this.isOutside) return;
    this.router.log.error(`${reason}, so it ends its sessions and joins anew`);
    const wasServing = this.#phase === "serving";
    const shed = this.#shed();
    // A node that is still joining fails, or tries again, by itself.
    if (wasServing) this.#rejoining = shed.then(() => this.#rejoin());
  }

  /** For the others, this node has died. It makes that true. */
  async #shed(): Promise<void> {
    const { clients } = this.router;
    const held = this.actors.all.filter(({ isHeld }) => isHeld);
    const error = new StreamError("system-shutdown", "This node lost touch with the others");
    this.#phase = "outside";
    this.#pulse!.stop();
    this.rows = NO_ROWS;
    const forfeits = this.actors.all.map((actor) => actor.forfeit());
    this.peers.follow([]);
    clients.dropAll(error);
    await waitAtMost(LAST_WORDS_MS, Promise.all(this.directory.local.map((it) => it.close(error))));
    await Promise.all(forfeits);
    // What the old workers asked for must fail before this node may write again.
    await Promise.all(held.map(({ feature }) => this.detach(feature.name)));
  }

  async #rejoin(): Promise<void> {
    while (!this.#stopping) {
      if (!this.#bus!.connected) {
        await sleep(this.#leaseMs / TICKS_PER_LEASE);
        continue;
      }
      try {
        await this.#enter();
        break;
      } catch (error) {
        this.router.log.warn(messageOf(error));
        await this.#shed();
        await sleep(this.#leaseMs / TICKS_PER_LEASE);
      }
    }
    if (this.#stopping) return;
    await Promise.all([this.router.runtime.start(), this.replicas.restart()])
      .catch(this.router.pipeline.reportFault);
  }

  async #until(limitMs: number, condition: () => boolean): Promise<void> {
    const deadline = performance.now() + limitMs;
    while (!condition() && !this.isOutside && performance.now() < deadline) await sleep(POLL_MS);
  }
}
