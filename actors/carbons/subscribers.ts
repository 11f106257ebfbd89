/** The sessions that want copies. */

import { bareOf } from "../../xmpp/jid.ts";
import type { Session, SessionChange } from "../contract/mod.ts";
import { SessionNotes } from "../lib/session-notes.ts";
import type { CarbonsContext } from "./feature.ts";

/** Has the router watch only accounts that can get a copy, so that one device costs no hop. */
export class Subscribers {
  readonly #enabled: SessionNotes<true>;
  readonly #watched = new Set<string>();

  constructor(private readonly context: CarbonsContext) {
    this.#enabled = new SessionNotes(context, "enabled");
    for (const { jid } of context.sessions.all()) this.#review(bareOf(jid));
  }

  of(account: string): Session[] {
    return this.#watched.has(account) ? this.#enabled.sessionsOf(account) : [];
  }

  set(session: Pick<Session, "id" | "jid">, enabled: boolean): void {
    if (enabled) this.#enabled.set(session, true);
    else this.#enabled.delete(session);
    this.#review(bareOf(session.jid));
  }

  follow(change: SessionChange): void {
    this.#enabled.follow(change);
    const session = change.after ?? change.before;
    if (session) this.#review(bareOf(session.jid));
  }

  #review(account: string): void {
    const hasSeveral = this.context.sessions.of(account).length > 1;
    // A lone session misses only messages to the bare JID, and only if it does not take those.
    const canGetCopy = this.#enabled.sessionsOf(account)
      .some(({ presence, priority }) => hasSeveral || !presence || priority < 0);
    if (canGetCopy === this.#watched.has(account)) return;
    if (canGetCopy) {
      this.#watched.add(account);
      this.context.watch(account);
    } else {
      this.#watched.delete(account);
      this.context.unwatch(account);
    }
  }
}
