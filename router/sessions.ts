import {
  type Session,
  type SessionChange,
  takesMessages,
  withPresence,
} from "../actors/contract/mod.ts";
import type { Element } from "../xmpp/element.ts";
import { bareOf } from "../xmpp/jid.ts";
import type { StreamError } from "../xmpp/stream-error.ts";
import type { Supervisor } from "./runtime/supervisor.ts";

/** A bound resource, as routing sees it. */
export interface BoundSession {
  /** What actors know of it. Only the registry replaces this. */
  facts: Session;
  readonly bare: string;
  readonly host: string;
  /** False once it is ending, while its last stanzas are still being routed. */
  readonly reachable: boolean;
  /** It has no connection, and keeps what it is sent until it is resumed. */
  readonly hibernating: boolean;
  /**
   * Sends a stanza. A routed one comes with its text as `wire`, and may lack its `to`. One without
   * is never handed back: its writer learns what became of it from `flushed`.
   */
  send(stanza: Element, wire?: string): void;
  /** Set if it is on another node. Takes a stanza for many, which gets its `to` only there. */
  sendCopy?(stanza: Element): void;
  /** Resolves with `true` when the client has taken all that was sent, else with `false`. */
  flushed(): Promise<boolean>;
  /** Messages to the bare JID reach it from now on. */
  beganTakingMessages(): void;
  /** Ends the session, and resolves once the actors know. */
  close(error: StreamError): Promise<void>;
}

/** Makes a change known. The registry has its own, and takes another for a change from elsewhere. */
export type Announce = (change: SessionChange, madeBy?: Supervisor) => Promise<void>;

/** The sessions of this server, on whichever node, by address. */
export class SessionRegistry {
  readonly #byJid = new Map<string, BoundSession>();
  readonly #byAccount = new Map<string, readonly BoundSession[]>();

  constructor(private readonly announce: Announce) {}

  /** The session that holds a full JID, even if it is about to end. */
  holder(fullJid: string): BoundSession | undefined {
    return this.#byJid.get(fullJid);
  }

  /** The session of a full JID, if it can be sent to. */
  reach(fullJid: string): BoundSession | undefined {
    const session = this.#byJid.get(fullJid);
    return session?.reachable ? session : undefined;
  }

  of(bareJid: string): readonly BoundSession[] {
    return this.#byAccount.get(bareJid) ?? [];
  }

  all(): BoundSession[] {
    return [...this.#byJid.values()];
  }

  /** Adds a session whose full JID is free. */
  add(session: BoundSession, announce = this.announce): void {
    this.#byJid.set(session.facts.jid, session);
    this.#byAccount.set(session.bare, [...this.of(session.bare), session]);
    void announce({ after: session.facts });
  }

  /** Puts another object in the place of the same session. */
  replace(old: BoundSession, session: BoundSession): void {
    this.#byJid.set(old.facts.jid, session);
    this.#byAccount.set(old.bare, this.of(old.bare).map((each) => each === old ? session : each));
  }

  /** Removes a session, and resolves once the actors have reacted. */
  async remove(session: BoundSession, announce = this.announce): Promise<void> {
    const { facts } = session;
    if (this.#byJid.get(facts.jid) !== session) return;
    this.#byJid.delete(facts.jid);
    const others = this.of(bareOf(facts.jid)).filter((other) => other !== session);
    if (others.length > 0) this.#byAccount.set(session.bare, others);
    else this.#byAccount.delete(session.bare);
    await announce({ before: facts });
  }

  setPresence(
    session: BoundSession,
    presence: Element | undefined,
    madeBy?: Supervisor,
    announce = this.announce,
  ): void {
    const before = session.facts;
    session.facts = withPresence(before, presence);
    void announce({ before, after: session.facts }, madeBy);
    if (takesMessages(session.facts) && !takesMessages(before)) session.beganTakingMessages();
  }
}
