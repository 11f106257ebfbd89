/** Whom each session owes unavailable presence. It is kept in the router, to outlive a restart. */

import { bareOf } from "../../xmpp/jid.ts";
import type { Memory } from "../contract/mod.ts";

/** A session, which may have ended. */
export interface Sender {
  readonly id: string;
  readonly jid: string;
}

interface Debts extends Sender {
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
  /** By bare JID, then by session id. */
  readonly #accounts = new Map<string, Map<string, Debts>>();

  constructor(memory: Memory) {
    this.#memory = memory;
    for (const [, debt] of memory.entries<Debt>()) this.#note(debt, true);
  }

  /** The sessions that owe anything. */
  senders(): Sender[] {
    return [...this.#accounts.values()].flatMap((sessions) => [...sessions.values()]);
  }

  /** The sessions of an account that its subscribers believe to be available. */
  availableOf(owner: string): Sender[] {
    return [...this.#accounts.get(owner)?.values() ?? []].filter(({ available }) => available);
  }

  /** Whether a session has broadcast available presence. */
  isAvailable(sender: Sender): boolean {
    return this.#debtsOf(sender)?.available ?? false;
  }

  /** The addresses to which a session has directed presence outstanding. */
  directed(sender: Sender): ReadonlySet<string> {
    return this.#debtsOf(sender)?.directed ?? NOBODY;
  }

  setAvailable({ id, jid }: Sender, available: boolean): void {
    this.#record({ id, jid }, available);
  }

  setDirected({ id, jid }: Sender, to: string, outstanding: boolean): void {
    this.#record({ id, jid, to }, outstanding);
  }

  #debtsOf({ id, jid }: Sender): Debts | undefined {
    return this.#accounts.get(bareOf(jid))?.get(id);
  }

  #record(debt: Debt, owed: boolean): void {
    const key = `${debt.id} ${debt.to ?? ""}`;
    if (owed) this.#memory.set(key, debt);
    else this.#memory.delete(key);
    this.#note(debt, owed);
  }

  #note({ id, jid, to }: Debt, owed: boolean): void {
    const owner = bareOf(jid);
    const sessions = this.#accounts.get(owner) ?? new Map<string, Debts>();
    const debts = sessions.get(id) ?? { id, jid, available: false, directed: new Set<string>() };
    if (to === undefined) debts.available = owed;
    else if (owed) debts.directed.add(to);
    else debts.directed.delete(to);
    if (debts.available || debts.directed.size > 0) sessions.set(id, debts);
    else sessions.delete(id);
    if (sessions.size > 0) this.#accounts.set(owner, sessions);
    else this.#accounts.delete(owner);
  }
}
