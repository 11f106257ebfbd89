import type { Session } from "../../actors/contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { StreamError } from "../../xmpp/stream-error.ts";
import { outlastsSession, type Parcel, parcelOf } from "../client/outgoing.ts";
import type { BoundSession } from "../sessions.ts";
import { closeSession, deliver, type Delivery, flushSession } from "./messages.ts";
import type { Peer } from "./peer.ts";

/** A session that another node has the connection of. */
export class RemoteSession implements BoundSession {
  readonly reachable = true;
  readonly hibernating = false;
  readonly bare: string;
  readonly host: string;
  /** What it is sent while it moves to another node. */
  held?: Delivery[];

  constructor(public facts: Session, public peer: Peer) {
    this.bare = bareOf(facts.jid);
    this.host = domainOf(facts.jid);
  }

  send(stanza: Element, wire?: string): void {
    this.pass(wire === undefined ? "written" : "routed", stanza);
  }

  sendCopy(stanza: Element): void {
    this.pass("copy", stanza);
  }

  /** A stanza for several sessions of one node crosses the bus once. */
  pass(manner: Delivery[0], stanza: Element): void {
    const { id } = this.facts;
    if (this.held) return void this.held.push([manner, stanza, [id]]);
    const last = this.peer.justTold(deliver);
    if (last?.[0] === manner && last[1] === stanza) last[2].push(id);
    else this.peer.tell(deliver, [manner, stanza, [id], this.#parcelFor(stanza)]);
  }

  async flushed(): Promise<boolean> {
    return !this.held && await this.peer.ask(flushSession, this.facts.id).catch(() => false);
  }

  /** Its own node sees the same change of presence, and acts on it. */
  beganTakingMessages(): void {}

  async close({ condition, text }: StreamError): Promise<void> {
    await this.peer.ask(closeSession, { session: this.facts.id, condition, text }).catch(() => {});
  }

  /** The id is made here, so that a message that is kept for later sorts before the sender's next. */
  #parcelFor(stanza: Element): Parcel | undefined {
    if (!outlastsSession(stanza)) return undefined;
    const shared = parcelOf(stanza);
    if (shared?.nodes?.includes(this.peer.id)) return { ...shared, holders: 0 };
    return { id: sortableId(), account: this.bare, holders: 0 };
  }
}
