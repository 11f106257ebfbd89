/** Connected clients, as actors see them. */

import { childText, type Element } from "../../xmpp/element.ts";

/** A client with a bound resource. */
export interface Session {
  /** Never reused, unlike the JID. */
  readonly id: string;
  /** The full JID. */
  readonly jid: string;
  readonly ip: string;
  /** When it was bound, in Unix milliseconds. */
  readonly since: number;
  /** Its last broadcast presence; absent while it is unavailable. */
  readonly presence?: Element;
  /** The priority in `presence`, else 0. */
  readonly priority: number;
}

/** A session was bound (no `before`), changed its presence, or ended (no `after`). */
export interface SessionChange {
  readonly before?: Session;
  readonly after?: Session;
}

/** The router's sessions, mirrored in each actor whose feature declares `sessions`. */
export interface SessionDirectory {
  get(fullJid: string): Session | undefined;
  of(bareJid: string): readonly Session[];
  all(): Iterable<Session>;
}

/** The session as it is with this presence. */
export function withPresence(session: Session, presence: Element | undefined): Session {
  const priority = Number(childText(presence, "priority") ?? 0);
  return { ...session, presence, priority: Number.isInteger(priority) ? priority : 0 };
}

/** Whether messages to the bare JID reach this session. */
export function takesMessages(session: Session | undefined): boolean {
  return session?.presence !== undefined && session.priority >= 0;
}
