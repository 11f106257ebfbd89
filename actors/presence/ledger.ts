/** Whom each session owes unavailable presence. It is kept in the router, to outlive a restart. */

import type { Memory } from "../contract/mod.ts";

/** A session, which may have ended. */
export interface Sender {
  readonly id: string;
  readonly jid: string;
}

interface Debts {
  readonly jid: string;
  available: boolean;
  readonly directed: Set<string>;
}

/** One debt: for a broadcast if `to` is absent. Each has its own key, so a change copies little. */
interface Debt extends Sender {
  readonly to?: string;
}

const NOBODY: ReadonlySet<string> = new Set();

/** The available presence that sessions have sent and not taken back. */
export class Ledger {
  readonly #memory: Memory;
  readonly #bySession = new Map<string, Debts>();

  constructor(memory: Memory) {
    this.#memory = memory;
    for (const [, debt] of memory.entries<Debt>()) this.#note(debt, true);
  }

  /** The sessions that owe anything. */
  senders(): Sender[] {
    return Array.from(this.#bySession, ([id, { jid }]) => ({ id, jid }));
  }

  /** Whether a session has broadcast available presence. */
  isAvailable({ id }: Sender): boolean {
    return this.#bySession.get(id)?.available ?? false;
  }

  /** The addresses to which a session has directed presence outstanding. */
  directed({ id }: Sender): ReadonlySet<string> {
    return this.#bySession.get(id)?.directed ?? NOBODY;
  }

  setAvailable({ id, jid }: Sender, available: boolean): void {
    this.#record({ id, jid }, available);
  }

  setDirected({ id, jid }: Sender, to: string, outstanding: boolean): void {
    this.#record({ id, jid, to }, outstanding);
  }

  #record(debt: Debt, owed: boolean): void {
    const key = `${debt.id} ${debt.to ?? ""}`;
    if (owed) this.#memory.set(key, debt);
    else this.#memory.delete(key);
    this.#note(debt, owed);
  }

  #note({ id, jid, to }: Debt, owed: boolean): void {
    const debts = this.#bySession.get(id) ?? { jid, available: false, directed: new Set<string>() };
    if (to === undefined) debts.available = owed;
    else if (owed) debts.directed.add(to);
    else debts.directed.delete(to);
    if (debts.available || debts.directed.size > 0) this.#bySession.set(id, debts);
    else this.#bySession.delete(id);
  }
}
