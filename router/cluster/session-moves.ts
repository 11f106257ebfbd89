import type { ClientSession } from "../client/client-session.ts";
import type { MovingSession } from "../client/moving-session.ts";
import type { Sleeper } from "../client/resumption.ts";
import { Timer } from "../timers.ts";
import * as messages from "./messages.ts";
import type { Delivery, ResumeRequest, Surrendered } from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import type { Peer } from "./peer.ts";
import { RemoteSession } from "./remote-session.ts";

/** A move that takes longer has failed, and stanzas go to the session's old node again. */
const LONGEST_HOLD_MS = 15_000;

/**
 * Moves a session to the node at which its client resumes it. All nodes hold its stanzas back
 * meanwhile, so that none that goes the new way overtakes one that went the old way.
 */
export class SessionMoves {
  readonly #holds = new Map<string, Timer>();

  constructor(private readonly node: ClusterNode) {
    const { peers } = node;
    peers.on(messages.findResumable, ({ previd, account }) => {
      return node.router.clients.resumption.find(previd, account);
    });
    peers.on(messages.sleepers, (account) => node.router.clients.resumption.sleepersOf(account));
    peers.on(messages.holdSession, (id) => this.#hold(id));
    peers.on(messages.surrender, (request, peer) => this.#surrender(request, peer));
    peers.on(messages.sessionAt, ({ session, node: at }) => this.#endHold(session, peers.get(at)));
  }

  /**
   * Calls `adopt` if another node has the session. Otherwise resolves with its count of handled
   * stanzas, if some node remembers its end.
   */
  async fetch(
    request: ResumeRequest,
    adopt: (moving: MovingSession) => ClientSession,
  ): Promise<number | undefined> {
    const { peers, directory } = this.node;
    const found = await peers.gather(messages.findResumable, request);
    const id = found.find(({ session }) => session)?.session;
    if (id === undefined) {
      const counts = found.flatMap(({ handled }) => handled ?? []);
      return counts.length > 0 ? Math.max(...counts) : undefined;
    }
    const remote = directory.get(id);
    if (!(remote instanceof RemoteSession)) return undefined;
    await Promise.all([this.#hold(id), peers.gather(messages.holdSession, id)]);
    const from = remote.peer;
    const given = await from.ask(messages.surrender, request).catch(() => undefined);
    if (!given) peers.tellAll(messages.sessionAt, { session: id, node: from.id });
    else if (directory.get(id) === remote) {
      directory.replace(remote, adopt({ ...given.moving, facts: remote.facts }));
    }
    for (const delivery of given?.unsent ?? []) this.node.deliveries.take(delivery);
    this.#endHold(id, undefined, remote);
  }

  /** The account's sessions that hibernate on other nodes. */
  async sleepersOf(account: string): Promise<Sleeper[]> {
    const { peers, router: { sessions } } = this.node;
    if (!sessions.of(account).some((session) => session instanceof RemoteSession)) return [];
    return (await peers.gather(messages.sleepers, account)).flat();
  }

  stop(): void {
    for (const id of this.#holds.keys()) this.#endHold(id);
  }

  async #hold(id: string): Promise<void> {
    const session = this.node.directory.get(id);
    if (!(session instanceof RemoteSession)) return;
    const timer = this.#holds.get(id) ?? new Timer();
    this.#holds.set(id, timer);
    timer.set(LONGEST_HOLD_MS, () => this.#endHold(id));
    session.held ??= [];
    await session.peer.ask(messages.ping, undefined).catch(() => {});
  }

  #endHold(id: string, at?: Peer, session = this.node.directory.get(id)): void {
    this.#holds.get(id)?.clear();
    this.#holds.delete(id);
    if (!(session instanceof RemoteSession)) return;
    const held = session.held ?? [];
    session.held = undefined;
    session.peer = at ?? session.peer;
    for (const delivery of held) this.node.deliveries.take(delivery);
  }

  async #surrender(
    { previd, account, h }: ResumeRequest,
    to: Peer,
  ): Promise<Surrendered | undefined> {
    const { peers, directory, router: { clients } } = this.node;
    let unsent: Delivery[] = [];
    const moving = await clients.resumption.surrender(previd, account, h, (session) => {
      if (to.gone.aborted) return false;
      unsent = this.#takeHeldFrom(session.facts.jid);
      directory.replace(session, new RemoteSession(session.facts, to));
      for (const peer of peers.all.filter((peer) => peer !== to)) {
        peer.tell(messages.sessionAt, { session: session.facts.id, node: to.id });
      }
      return true;
    });
    return moving && { moving, unsent };
  }

  #takeHeldFrom(sender: string): Delivery[] {
    const isTheirs = ([, stanza]: Delivery): boolean => stanza.attrs.from === sender;
    return [...this.#holds.keys()].flatMap((id) => {
      const session = this.node.directory.get(id);
      if (!(session instanceof RemoteSession) || !session.held) return [];
      const theirs = session.held.filter(isTheirs);
      session.held = session.held.filter((delivery) => !isTheirs(delivery));
      return theirs;
    });
  }
}
