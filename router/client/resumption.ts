/** Enabling stream management, and keeping sessions for a new connection (XEP-0198). */

import { takesMessages } from "../../actors/contract/mod.ts";
import {
  hibernationEnd,
  sessionHibernated,
  sessionResumed,
} from "../../actors/contract/stream-messages.ts";
import { LruMap } from "../../actors/lib/lru.ts";
import { type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { failedElement, SM_NS } from "../net/acks.ts";
import type { Router } from "../router.ts";
import { Timer } from "../timers.ts";
import type { ClientSession } from "./client-session.ts";
import type { ClientStream } from "./client-stream.ts";
import { hasRunningAnswerer } from "./features-of.ts";
import { Management } from "./management.ts";
import { type MovingSession, pack, unpack } from "./moving-session.ts";

const REMEMBERED_ENDINGS = 10_000;
const TIMED_OUT = new StreamError("connection-timeout");

/** A session that hibernates, by its id, and since when in Unix milliseconds. */
export interface Sleeper {
  readonly session: string;
  readonly since: number;
}

/** The sessions that can be resumed. */
export class Resumption {
  readonly #sessions = new Map<string, ClientSession>();
  readonly #windows = new Map<ClientSession, { timer: Timer; since: number }>();
  /** A client that comes too late still learns which of its stanzas to send again. */
  readonly #ended = new LruMap<string, { bare: string; handled: number }>(REMEMBERED_ENDINGS);

  constructor(private readonly router: Router) {}

  get hibernating(): ClientSession[] {
    return [...this.#windows.keys()];
  }

  /** Answers `<enable/>`. */
  enable({ attrs }: Element, session: ClientSession | undefined): Element {
    if (!session || session.management) return failedElement("unexpected-request");
    const longest = this.router.layout.options.smacks_hibernation_time;
    const windowMs = Math.min(longest, Number(attrs.max) >= 1 ? Number(attrs.max) * 1000 : longest);
    if (windowMs === 0 || (attrs.resume !== "true" && attrs.resume !== "1")) {
      session.management = new Management(session, this.router);
      return xml("enabled", { xmlns: SM_NS });
    }
    const id = randomId(20);
    session.management = new Management(session, this.router, { id, windowMs });
    this.#sessions.set(id, session);
    const max = windowMs === Infinity ? undefined : Math.ceil(windowMs / 1000);
    return xml("enabled", { xmlns: SM_NS, id, resume: "true", max });
  }

  /** Keeps a session whose connection is lost, if it can be resumed. */
  hibernate(session: ClientSession): boolean {
    const { management, bare } = session;
    if (!management?.resumption) return false;
    if (!this.#suspend(session, management.resumption.windowMs)) return true;
    void this.router.runtime.emit(sessionHibernated, session.name);
    management.report("hibernated");
    void this.#limitSleepers(bare);
    return true;
  }

  /** An account's sessions that hibernate in this process. */
  sleepersOf(bare: string): Sleeper[] {
    return this.router.sessions.of(bare).flatMap((session) => {
      const window = session.hibernating && this.#windows.get(session as ClientSession);
      return window ? { session: session.facts.id, since: window.since } : [];
    });
  }

  /**
   * Takes `<resume/>`. `answer` is called once, before the session sends anything on the new
   * stream. Throws a `StreamError` if the count is wrong.
   */
  async resume(
    { attrs: { previd = "", h } }: Element,
    stream: ClientStream,
    answer: (element: Element) => void,
  ): Promise<void> {
    const bare = stream.account?.bare;
    if (!bare || stream.session) return answer(failedElement("unexpected-request"));
    const { cluster } = this.router;
    const handledElsewhere = cluster && !this.#sessions.has(previd)
      ? await cluster.moves.fetch({ previd, account: bare, h }, (it) => this.#adopt(it, stream))
      : undefined;
    const session = this.#sessions.get(previd);
    const management = session?.bare === bare ? session.management : undefined;
    if (session && management?.resumption) {
      const hasMoved = session.stream === stream;
      if (!hasMoved) await this.#takeFromStream(session, management.resumption.windowMs);
      if (!stream.writable) return;
      if (session.hibernating) {
        management.acknowledge(h);
        this.#wake(session);
        session.attach(stream);
        answer(xml("resumed", { xmlns: SM_NS, previd, h: management.ledger.handled }));
        management.sendAgain();
        session.outlet.resumed();
        if (hasMoved && takesMessages(session.facts)) session.beganTakingMessages();
        return void this.router.runtime.emit(sessionResumed, session.name);
      }
      await session.end();
    }
    answer(failedElement("item-not-found", this.find(previd, bare).handled ?? handledElsewhere));
  }

  /** The id of an account's session that can be resumed, or the count of one that has ended. */
  find(previd: string, bare: string): { session?: string; handled?: number } {
    const session = this.#sessions.get(previd);
    if (session?.bare === bare) return { session: session.facts.id };
    const ended = this.#ended.get(previd);
    return ended?.bare === bare ? { handled: ended.handled } : {};
  }

  /** Gives a session up to another node, if `replace` agrees and puts another in its place. */
  async surrender(
    previd: string,
    bare: string,
    h: string | undefined,
    replace: (session: ClientSession) => boolean,
  ): Promise<MovingSession | undefined> {
    const session = this.#sessions.get(previd);
    const management = session?.bare === bare ? session.management : undefined;
    if (!session || !management?.resumption) return undefined;
    await this.#takeFromStream(session, management.resumption.windowMs);
    if (!session.hibernating || this.#sessions.get(previd) !== session) return undefined;
    management.acknowledge(h);
    if (!replace(session)) return undefined;
    this.#wake(session);
    this.#sessions.delete(previd);
    return pack(session, Number(h));
  }

  /** Forgets a session that has ended. */
  forget(session: ClientSession): void {
    const { management, bare } = session;
    if (!management?.resumption) return;
    this.#wake(session);
    this.#sessions.delete(management.resumption.id);
    this.#ended.set(management.resumption.id, { bare, handled: management.ledger.handled });
  }

  async #limitSleepers(bare: string): Promise<void> {
    const { cluster, sessions, layout } = this.router;
    const elsewhere = cluster ? await cluster.moves.sleepersOf(bare) : [];
    const asleep = [...elsewhere, ...this.sleepersOf(bare)].sort((a, b) => a.since - b.since);
    if (asleep.length <= layout.options.smacks_max_hibernated_sessions) return;
    await sessions.of(bare).find(({ facts }) => facts.id === asleep[0].session)?.close(TIMED_OUT);
  }

  #adopt(moving: MovingSession, stream: ClientStream): ClientSession {
    const session = unpack(moving, stream, this.router);
    this.#sessions.set(moving.resumption.id, session);
    this.#suspend(session, moving.resumption.windowMs);
    return session;
  }

  /** The count is final only when the old stream's last stanza has been dealt with. */
  async #takeFromStream(session: ClientSession, windowMs: number): Promise<void> {
    let old: ClientStream;
    do {
      old = session.stream;
      if (old.writable) this.#suspend(session, windowMs);
      old.letGo(new StreamError("conflict", "The session was resumed on a new connection"));
      await old.caughtUp();
    } while (old !== session.stream);
  }

  /** Returns `false` if the session was asleep already. */
  #suspend(session: ClientSession, windowMs: number): boolean {
    if (session.hibernating) return false;
    const timer = new Timer();
    const question = { ...session.name, since: Date.now(), windowMs };
    const check = async (): Promise<void> => {
      const { runtime } = this.router;
      const answer = hasRunningAnswerer(this.router, hibernationEnd)
        ? await runtime.call(hibernationEnd, question, session.host).catch(() => undefined)
        : undefined;
      if (this.#windows.get(session)?.timer !== timer) return;
      const left = (answer?.until ?? 0) - Date.now();
      if (left > 0) timer.set(Math.min(left, windowMs), check);
      else await session.close(TIMED_OUT);
    };
    session.hibernating = true;
    session.management?.disconnected();
    this.#windows.set(session, { timer, since: question.since });
    timer.set(windowMs, check);
    return true;
  }

  #wake(session: ClientSession): void {
    session.hibernating = false;
    this.#windows.get(session)?.timer.clear();
    this.#windows.delete(session);
  }
}
