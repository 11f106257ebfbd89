import { type ClusterRows, detachStore, type Heartbeat } from "../../actors/contract/cluster.ts";
import { answers } from "../layout.ts";
import type { Supervise } from "../runtime/runtime.ts";
import { Supervisor } from "../runtime/supervisor.ts";
import { LeasedActor } from "./leased-actor.ts";
import * as messages from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer } from "./peer.ts";
import { candidatesAmong, nodeFor } from "./placement.ts";

/** Takes the leases that fall to this node, and hands over those that fall to another. */
export class Leases {
  #rebalancing = false;

  constructor(private readonly node: ClusterNode) {
    const { peers } = node;
    peers.on(messages.tenure, (tenure, peer) => {
      const actor = this.get(tenure.actor);
      actor?.learn(tenure, peer);
      if (actor && this.#isDue(actor)) void node.beat();
    });
    peers.on(messages.describe, (name, peer) => {
      const actor = this.get(name);
      if (actor) peer.tell(messages.tenure, actor.tenure);
    });
    peers.on(messages.condition, (now, peer) => this.#ownedBy(peer, now.actor)?.follow(now));
    peers.on(messages.stateChange, ([name, change], peer) => {
      this.#ownedBy(peer, name)?.mirror(change);
    });
  }

  /** Every node runs a storage actor of its own. */
  readonly supervise: Supervise = (feature, host) =>
    feature.everyNode || answers(feature, detachStore)
      ? new Supervisor(feature, host)
      : new LeasedActor(feature, host, this.node);

  get all(): LeasedActor[] {
    return this.node.router.runtime.actors.filter((actor) => actor instanceof LeasedActor);
  }

  /** Whether each actor is where it belongs, as far as this node knows. */
  get areSettled(): boolean {
    return this.all.every((actor) => (actor.isHeld || actor.owner) && !this.#betterHome(actor));
  }

  get wishes(): Omit<Heartbeat, "phase"> {
    const { all } = this;
    const names = (actors: LeasedActor[]): string[] => actors.map(({ feature }) => feature.name);
    return {
      offers: names(all),
      keep: names(all.filter(({ isHeld }) => isHeld)),
      claim: names(all.filter((actor) => this.#isDue(actor))),
    };
  }

  get(name: string): LeasedActor | undefined {
    const actor = this.node.router.runtime.actor(name);
    return actor instanceof LeasedActor ? actor : undefined;
  }

  /** A new peer hears of all actors, since the owner of some may be dead. */
  greet(peer: Peer): void {
    for (const { tenure } of this.all) {
      if (tenure.lease.epoch > 0) peer.tell(messages.tenure, tenure);
    }
  }

  follow({ leases }: ClusterRows): void {
    const { node, node: { peers } } = this;
    for (const actor of this.all) {
      const lease = leases.find((lease) => lease.actor === actor.feature.name);
      if (!lease && this.#isDue(actor)) void node.beat();
      if (lease && lease.epoch > actor.lease.epoch) {
        if (lease.node === peers.self) actor.take(lease.epoch);
        else peers.get(lease.node)?.tell(messages.describe, lease.actor);
      }
      if (node.isLeased) actor.catchUp();
    }
    if (!this.#rebalancing) this.#rebalance().catch(node.router.pipeline.reportFault);
  }

  /** One at a time, since an actor may need the others to finish its jobs. */
  async #rebalance(): Promise<void> {
    const { node } = this;
    this.#rebalancing = true;
    try {
      for (const actor of this.all) {
        const home = node.peers.get(this.#betterHome(actor) ?? 0);
        if (!actor.isHere || !home?.isReachable) continue;
        await actor.handOver(() => node.beat());
        home.tell(messages.lookAgain, undefined);
      }
    } finally {
      this.#rebalancing = false;
    }
  }

  #homeOf({ feature: { name } }: LeasedActor): number | undefined {
    const able = this.node.rows.nodes.filter(({ offers }) => offers.includes(name));
    return nodeFor(name, candidatesAmong(able));
  }

  /** Nothing moves between nodes that are all leaving. */
  #betterHome(actor: LeasedActor): number | undefined {
    const home = this.#homeOf(actor);
    const serves = this.node.rows.nodes.some(({ id, phase }) => id === home && phase === "serving");
    return serves && home !== actor.lease.holder ? home : undefined;
  }

  /** A lease is claimed only once its last holder has passed on the actor's state, or is gone. */
  #isDue(actor: LeasedActor): boolean {
    return !actor.isHeld && !actor.owner && this.#homeOf(actor) === this.node.peers.self;
  }

  #ownedBy(peer: Peer, name: string): LeasedActor | undefined {
    const actor = this.get(name);
    return actor?.owner === peer ? actor : undefined;
  }
}
