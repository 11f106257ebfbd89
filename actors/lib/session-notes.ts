/** One value for each session, which outlives a restart of the actor and ends with the session. */

import type { Context, Session, SessionChange } from "../contract/mod.ts";

type Surroundings = Pick<Context, "memory" | "sessions">;

/** The feature declares `sessions`, and hands each change to {@link SessionNotes.follow}. */
export class SessionNotes<Value> {
  readonly #context: Surroundings;
  readonly #prefix: string;

  /** `name` sets these notes apart from whatever else is in `context.memory`. */
  constructor(context: Surroundings, name: string) {
    this.#context = context;
    this.#prefix = `${name}:`;
    const live = new Set(Array.from(context.sessions.all(), ({ id }) => this.#prefix + id));
    for (const [key] of context.memory.entries(this.#prefix)) {
      if (!live.has(key)) context.memory.delete(key);
    }
  }

  get({ id }: Pick<Session, "id">): Value | undefined {
    return this.#context.memory.get(this.#prefix + id);
  }

  /** Does nothing if the session has ended. */
  set({ id, jid }: Pick<Session, "id" | "jid">, value: Value): void {
    if (this.#context.sessions.get(jid)?.id !== id) return;
    this.#context.memory.set(this.#prefix + id, value);
  }

  delete({ id }: Pick<Session, "id">): void {
    this.#context.memory.delete(this.#prefix + id);
  }

  /** The sessions of an account that have a note. */
  sessionsOf(account: string): Session[] {
    return this.#context.sessions.of(account).filter((session) => this.get(session) !== undefined);
  }

  follow({ before, after }: SessionChange): void {
    if (before && before.id !== after?.id) this.delete(before);
  }
}
