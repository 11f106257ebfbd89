import { type Session, type SessionChange, withPresence } from "../../actors/contract/mod.ts";
import { LruMap } from "../../actors/lib/lru.ts";
import type { Element } from "../../xmpp/element.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Announce, BoundSession } from "../sessions.ts";
import * as messages from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer } from "./peer.ts";
import { RemoteSession } from "./remote-session.ts";
import { isReplica } from "./replicas.ts";

const EARLY_PRESENCES = 10_000;

/** Keeps the sessions of all nodes in this node's registry. */
export class Directory {
  readonly #byId = new Map<string, BoundSession>();
  /** Sessions whose full JID an older one still holds, as this node sees it. */
  readonly #shadowed = new Set<RemoteSession>();
  /** Presence comes from a third node, and may be here before its session is. */
  readonly #early = new LruMap<string, { presence?: Element }>(EARLY_PRESENCES);

  constructor(private readonly node: ClusterNode) {
    const { peers } = node;
    peers.on(messages.sessionsBound, (sessions, peer) => {
      for (const facts of sessions) this.#add(facts, peer);
    });
    peers.on(messages.sessionEnded, (id) => {
      const session = this.get(id);
      if (session instanceof RemoteSession) this.#remove(session, this.#mirror);
    });
    peers.on(messages.presenceSet, ({ session, presence, told }) => {
      this.#setPresence(session, presence, told);
    });
    peers.on(messages.flushSession, (id) => this.get(id)?.flushed() ?? false);
    peers.on(messages.closeSession, ({ session, condition, text }) => {
      return this.get(session)?.close(new StreamError(condition, text));
    });
    peers.on(messages.closeStreams, ({ account, condition, text, spare }) => {
      node.router.clients.closeStreamsOf(account, new StreamError(condition, text), spare);
    });
  }

  /** The sessions that are connected to this node. */
  get local(): BoundSession[] {
    return [...this.#byId.values()].filter((session) => !(session instanceof RemoteSession));
  }

  get(id: string): BoundSession | undefined {
    return this.#byId.get(id);
  }

  at(peer: Peer): RemoteSession[] {
    return [...this.#byId.values()].filter((session): session is RemoteSession =>
      session instanceof RemoteSession && session.peer === peer
    );
  }

  /** Tells the other nodes of a change that was made on this one. */
  publish({ before, after }: SessionChange): void {
    const { peers, router: { sessions } } = this.node;
    if (before && after) {
      const told = [peers.self, ...peers.all.map(({ id }) => id)];
      peers.tellAll(messages.presenceSet, { session: after.id, presence: after.presence, told });
    } else if (after) {
      this.#byId.set(after.id, sessions.holder(after.jid)!);
      peers.tellAll(messages.sessionsBound, [after]);
    } else if (before) {
      this.#byId.delete(before.id);
      peers.tellAll(messages.sessionEnded, before.id);
      if (this.#shadowed.size > 0) queueMicrotask(() => this.#unshadow());
    }
  }

  async closeStreamsOf(account: string, error: StreamError, spare?: string): Promise<void> {
    const { condition, text } = error;
    await this.node.peers.gather(messages.closeStreams, { account, condition, text, spare });
  }

  /** The same session goes on in another object. */
  replace(old: BoundSession, session: BoundSession): void {
    this.#byId.set(session.facts.id, session);
    this.node.router.sessions.replace(old, session);
  }

  greet(peer: Peer): void {
    peer.tell(messages.sessionsBound, this.local.map(({ facts }) => facts));
  }

  /** Every node sees a dead one's sessions end, so each tells only the actors that it runs. */
  forget(peer: Peer): void {
    const { runtime } = this.node.router;
    const announce: Announce = (change) =>
      runtime.announce(change, undefined, (actor) => actor.isHere);
    for (const session of this.at(peer)) this.#remove(session, announce);
  }

  /** The node that made a change gives the leased actors their jobs. */
  readonly #mirror: Announce = (change) =>
    this.node.router.runtime.announce(change, undefined, isReplica);

  #add(bound: Session, peer: Peer): void {
    if (this.#byId.has(bound.id)) return;
    const early = this.#early.get(bound.id);
    this.#early.delete(bound.id);
    const session = new RemoteSession(early ? withPresence(bound, early.presence) : bound, peer);
    const { sessions } = this.node.router;
    const holder = sessions.holder(bound.jid);
    this.#byId.set(bound.id, session);
    if (!holder) return sessions.add(session, this.#mirror);
    this.#shadowed.add(session);
    // Two nodes bound it at the same moment. Both see that, and the older session gives way.
    if (!(holder instanceof RemoteSession) && isOlder(holder.facts, bound)) {
      void holder.close(new StreamError("conflict", "Replaced by a new connection"));
    }
  }

  #remove(session: RemoteSession, announce: Announce): void {
    this.#byId.delete(session.facts.id);
    this.#shadowed.delete(session);
    this.node.deliveries.handBack(session.held?.splice(0) ?? []);
    void this.node.router.sessions.remove(session, announce);
    this.#unshadow();
  }

  #unshadow(): void {
    const { sessions } = this.node.router;
    for (const session of this.#shadowed) {
      if (sessions.holder(session.facts.jid)) continue;
      this.#shadowed.delete(session);
      sessions.add(session, this.#mirror);
    }
  }

  #setPresence(id: string, presence: Element | undefined, told: readonly number[]): void {
    const { peers, router: { sessions } } = this.node;
    const session = this.get(id);
    if (!session) return this.#early.set(id, { presence });
    if (sessions.holder(session.facts.jid) === session) {
      sessions.setPresence(session, presence, undefined, this.#mirror);
    } else session.facts = withPresence(session.facts, presence);
    if (session instanceof RemoteSession) return;
    for (const peer of peers.all.filter((peer) => !told.includes(peer.id))) {
      peer.tell(messages.presenceSet, { session: id, presence, told });
    }
  }
}

function isOlder(one: Session, other: Session): boolean {
  return one.since === other.since ? one.id < other.id : one.since < other.since;
}
