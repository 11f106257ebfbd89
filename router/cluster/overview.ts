import type { NodeStatus } from "../../actors/contract/cluster.ts";
import {
  type LinkStatus,
  messageOf,
  OperatorError,
  type RouterCounters,
} from "../../actors/contract/mod.ts";
import * as messages from "./messages.ts";
import type { ClusterNode } from "./node.ts";

type Counts = { readonly [name: string]: number | Counts };

/** What an operator asks of the whole cluster through one node. */
export class Overview {
  /** `reread` applies this node's own config file. */
  constructor(private readonly node: ClusterNode, reread?: () => Promise<void>) {
    node.peers.on(messages.links, () => node.router.links);
    node.peers.on(messages.counters, () => node.router.counters);
    node.peers.on(messages.reload, () => reread?.());
  }

  get status(): NodeStatus[] {
    const { rows: { nodes, leases }, peers, directory } = this.node;
    return nodes.map(({ offers: _, ...row }) => {
      const peer = peers.get(row.id);
      return {
        ...row,
        self: !peer,
        reachable: peer ? peer.isReachable : peers.isOnBus,
        sessions: (peer ? directory.at(peer) : directory.local).length,
        owns: leases.filter(({ node }) => node === row.id).map(({ actor }) => actor),
      };
    });
  }

  async links(): Promise<LinkStatus[]> {
    const others = await this.node.peers.gather(messages.links, undefined);
    return [...this.node.router.links, ...others.flat()];
  }

  /** The sums over all nodes that answer. */
  async counters(): Promise<RouterCounters> {
    const others = await this.node.peers.gather(messages.counters, undefined);
    const own = this.node.router.counters;
    const total = others.reduce<Counts>((sum, each) => add(sum, { ...each }), { ...own });
    // Each node counts the sessions of all.
    return { ...total as unknown as RouterCounters, sessions: own.sessions };
  }

  /** Rejects with an `OperatorError` that names each node which kept its old settings. */
  async reloadOthers(): Promise<void> {
    const problems: string[] = [];
    await Promise.all(this.node.peers.all.map(async (peer) => {
      try {
        if (!peer.isReachable) throw new Error("it cannot be reached");
        await peer.ask(messages.reload, undefined);
      } catch (error) {
        problems.push(`node ${peer.id}: ${messageOf(error)}`);
      }
    }));
    if (problems.length === 0) return;
    throw new OperatorError(`Reloaded this node, but not all others:\n${problems.join("\n")}`);
  }
}

function add(sum: Counts, more: Counts): Counts {
  const total = { ...sum };
  for (const [name, value] of Object.entries(more)) {
    total[name] = typeof value === "number"
      ? value + (sum[name] as number ?? 0)
      : add(sum[name] as Counts ?? {}, value);
  }
  return total;
}
