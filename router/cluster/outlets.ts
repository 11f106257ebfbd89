import { parseElement } from "../../xmpp/parser.ts";
import { errorReply, mayBounce, type StanzaError } from "../../xmpp/stanza.ts";
import type { Outlet, Outlets, Parcel } from "../routing/outlet.ts";
import { tryLater } from "../routing/pipeline.ts";
import * as messages from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer, Unconfirmed } from "./peer.ts";
import { candidatesAmong, nodeFor } from "./placement.ts";

/** Takes stanzas for other servers and for components to the node that has the link. */
export class ClusterOutlets implements Outlets {
  readonly #here = new Set<string>();
  readonly #elsewhere = new Map<string, Peer>();

  constructor(private readonly node: ClusterNode) {
    node.peers.on(messages.dispatch, ({ outlet, ...addressed }) => {
      const parcel = this.#parcelOf(addressed);
      const error = this.#localOutlet(outlet).dispatch(parcel);
      if (error) parcel.bounce(error);
    });
    node.peers.on(messages.component, ({ name, connected }, peer) => {
      if (connected) {
        this.#elsewhere.set(name, peer);
        node.router.components.displace(name);
      } else if (this.#elsewhere.get(name) === peer) this.#elsewhere.delete(name);
    });
  }

  /** One node sends all stanzas for one remote domain, which keeps them in order. */
  readonly remote: Outlet = {
    dispatch: (parcel) => {
      const { peers, rows } = this.node;
      const sender = peers.get(nodeFor(parcel.to, candidatesAmong(rows.nodes)) ?? 0);
      return this.#dispatch("remote", parcel, sender);
    },
  };

  readonly component: Outlet = {
    dispatch: (parcel) => this.#dispatch("component", parcel, this.#elsewhere.get(parcel.to)),
  };

  /** Whether the component is connected to another node. */
  hasComponent(name: string): boolean {
    return this.#elsewhere.has(name);
  }

  /** A component's link to this node has opened or closed. */
  componentChanged(name: string, connected: boolean): void {
    if (connected) {
      this.#here.add(name);
      this.#elsewhere.delete(name);
    } else this.#here.delete(name);
    this.node.peers.tellAll(messages.component, { name, connected });
  }

  greet(peer: Peer): void {
    for (const name of this.#here) peer.tell(messages.component, { name, connected: true });
  }

  /** What a dead node did not confirm gets one more try. */
  forget(peer: Peer, unconfirmed: Unconfirmed): void {
    for (const [name, at] of this.#elsewhere) if (at === peer) this.#elsewhere.delete(name);
    if (this.node.isOutside) return;
    for (const { outlet, ...addressed } of unconfirmed(messages.dispatch)) {
      const parcel = this.#parcelOf(addressed);
      const error = this[outlet].dispatch(parcel);
      if (error) parcel.bounce(error);
    }
  }

  #dispatch(outlet: keyof Outlets, parcel: Parcel, peer?: Peer): StanzaError | undefined {
    if (!this.node.isLeased) return tryLater();
    if (!peer) return this.#localOutlet(outlet).dispatch(parcel);
    if (!this.node.peers.isOnBus) return tryLater();
    const { from, to, text } = parcel;
    peer.tell(messages.dispatch, { outlet, from, to, text });
  }

  #localOutlet(outlet: keyof Outlets): Outlet {
    const { federation, components } = this.node.router;
    return outlet === "remote" ? federation : components;
  }

  #parcelOf(addressed: Omit<Parcel, "bounce">): Parcel {
    const bounce = (error: StanzaError): void => {
      const stanza = parseElement(addressed.text);
      if (!mayBounce(stanza)) return;
      void this.node.router.post.send("router", errorReply(stanza, error.toElement()));
    };
    return { ...addressed, bounce };
  }
}
