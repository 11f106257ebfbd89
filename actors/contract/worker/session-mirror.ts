import { bareOf } from "../../../xmpp/jid.ts";
import type { Session, SessionChange, SessionDirectory } from "../session.ts";

/** A worker's copy of the router's sessions. */
export class SessionMirror implements SessionDirectory {
  readonly #byAccount = new Map<string, readonly Session[]>();

  constructor(sessions: readonly Session[]) {
    for (const after of sessions) this.apply({ after });
  }

  get(fullJid: string): Session | undefined {
    return this.of(bareOf(fullJid)).find((session) => session.jid === fullJid);
  }

  of(bareJid: string): readonly Session[] {
    return this.#byAccount.get(bareJid) ?? [];
  }

  *all(): Iterable<Session> {
    for (const sessions of this.#byAccount.values()) yield* sessions;
  }

  apply({ before, after }: SessionChange): void {
    const changed = after ?? before;
    if (!changed) return;
    const account = bareOf(changed.jid);
    const sessions = this.of(account).filter((session) => session.jid !== changed.jid);
    if (after) sessions.push(after);
    if (sessions.length > 0) this.#byAccount.set(account, sessions);
    else this.#byAccount.delete(account);
  }
}
