import { LruMap } from "../../actors/lib/lru.ts";
import type { Element } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import { outlastsSession, type Parcel, shareParcel } from "../client/outgoing.ts";
import type { BoundSession } from "../sessions.ts";
import { givenUp } from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import { RemoteSession } from "./remote-session.ts";

const REMEMBERED = 200_000;

/** A message that went to devices on several nodes is kept for later only if none of them took it. */
export class SharedParcels {
  readonly #givenUp = new LruMap<string, true>(REMEMBERED);

  constructor(private readonly node: ClusterNode) {
    node.peers.on(givenUp, (ids) => ids.filter((id) => this.#givenUp.has(id)));
  }

  share(stanza: Element, recipients: readonly BoundSession[]): void {
    if (!outlastsSession(stanza)) return;
    const { self } = this.node.peers;
    const nodes = new Set(recipients.map((it) => it instanceof RemoteSession ? it.peer.id : self));
    if (nodes.size < 2) return;
    const account = recipients[0].bare;
    shareParcel(stanza, { id: sortableId(), account, holders: 0, nodes: [...nodes] });
  }

  /**
   * Notes that no session here has these any more. Resolves with the ids of those that another node
   * has or has delivered. Two nodes that give one up at once both keep it, under the same id.
   */
  async giveUp(parcels: readonly Parcel[]): Promise<Set<string>> {
    const elsewhere = new Set<string>();
    for (const { id, nodes } of parcels) if (nodes) this.#givenUp.set(id, true);
    const reachable = this.node.peers.all.filter(({ isReachable }) => isReachable);
    await Promise.all(reachable.map(async (peer) => {
      const ids = parcels.filter(({ nodes }) => nodes?.includes(peer.id)).map(({ id }) => id);
      if (ids.length === 0) return;
      const alsoGivenUp = new Set(await peer.ask(givenUp, ids).catch(() => ids));
      for (const id of ids) if (!alsoGivenUp.has(id)) elsewhere.add(id);
    }));
    return elsewhere;
  }
}
