/** Erases the data of removed accounts, and keeps trying until all of it is gone. */

import { messageOf, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { AccountsContext } from "./feature.ts";
import { accountDeregistered } from "./messages.ts";
import { removals } from "./tables.ts";

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 300_000;

/** Works off the `removals` table. */
export class Eraser {
  readonly #queue = new KeyedQueue();
  readonly #scheduled = new Set<string>();

  constructor(private readonly context: AccountsContext) {}

  /** Schedules the removals that an earlier run left unfinished. */
  async resume(): Promise<void> {
    for await (const { key: [jid] } of this.context.store.iterate(removals)) this.#schedule(jid, 0);
  }

  /** Erases an account whose removal has started, and frees its name. A failure is retried. */
  async finish(jid: string, retryMs = FIRST_RETRY_MS): Promise<void> {
    try {
      await this.#queue.run(jid, () => this.#erase(jid));
    } catch (error) {
      this.context.log.warn("Cannot erase an account yet", { jid, error: messageOf(error) });
      this.#schedule(jid, retryMs);
      throw error;
    }
  }

  async #erase(jid: string): Promise<void> {
    // Without the note, another attempt has finished and the name may have a new owner.
    const removal = await this.context.store.get(removals, [jid]);
    if (!removal) return;
    await this.context.eraseAccount(jid);
    await this.context.emit(accountDeregistered, removal);
    await this.context.store.commit([remove(removals, [jid])]);
    this.context.log.info("Account removed", { ...removal });
  }

  #schedule(jid: string, delayMs: number): void {
    if (!this.context.settings.server.serving || this.#scheduled.has(jid)) return;
    this.#scheduled.add(jid);
    const nextDelayMs = Math.min(Math.max(delayMs * 2, FIRST_RETRY_MS), LONGEST_RETRY_MS);
    setTimeout(() => {
      this.#scheduled.delete(jid);
      // `finish` logs a failure and schedules the next attempt.
      this.finish(jid, nextDelayMs).catch(() => {});
    }, delayMs);
  }
}
