import type { Supervisor } from "../runtime/supervisor.ts";
import { accountGone, event } from "./messages.ts";
import type { ClusterNode } from "./node.ts";

/** The actors that every node runs for itself. They hear of what happens on any node. */
export class Replicas {
  constructor(private readonly node: ClusterNode) {
    node.peers.on(event, ({ name, payload }) => {
      return node.router.runtime.emitTo(isReplica, { name }, payload);
    });
    node.peers.on(accountGone, (jid) => {
      for (const actor of node.router.runtime.actors) actor.notify({ type: "account-gone", jid });
    });
  }

  /** Passes an event on to the other nodes' copies, and resolves with whether they coped. */
  async emit(name: string, payload: unknown): Promise<boolean> {
    const isWanted = this.#all.some(({ feature: { listens = {} } }) =>
      Object.values(listens).some((topic) => topic.name === name)
    );
    return !isWanted || !(await this.node.peers.gather(event, { name, payload })).includes(false);
  }

  /** Every worker caches which accounts exist, wherever it runs. */
  forgetAccount(jid: string): void {
    this.node.peers.tellAll(accountGone, jid);
  }

  /** Empties their caches, after this node has missed events. */
  async restart(): Promise<void> {
    await Promise.all(this.#all.filter(({ isIdle }) => !isIdle).map((actor) => actor.restart()));
  }

  get #all(): Supervisor[] {
    return this.node.router.runtime.actors.filter(isReplica);
  }
}

export function isReplica({ feature }: Supervisor): boolean {
  return feature.everyNode === true;
}
