/** Decides when to index: a little behind the archive, so that one commit covers many messages. */

import { domainOf } from "../../xmpp/jid.ts";
import { type LogName, roomLogs } from "../archive/messages.ts";
import { type Context, messageOf } from "../contract/mod.ts";
import { describeRoom } from "../rooms/messages.ts";
import type { feature } from "./feature.ts";
import type { Indexer } from "./indexer.ts";

const DELAY_MS = 2000;
const RETRY_MS = 30_000;

/** The work that no search is waiting for. */
export class Upkeep {
  /** Rooms by their log. */
  readonly #due = new Map<string, string>();
  #allAreDue = false;
  #planned = false;

  constructor(
    private readonly context: Context<typeof feature>,
    private readonly indexer: Indexer,
  ) {}

  /** Looks at one log soon, or at all. */
  plan(log?: LogName): void {
    if (!this.context.settings.server.serving) return;
    if (log) this.#due.set(log.logId, log.room);
    else this.#allAreDue = true;
    this.#runAfter(DELAY_MS);
  }

  /** Indexes a published log, and erases the index of any other. Answers which it was. */
  async attend({ room, logId }: LogName): Promise<boolean> {
    const service = domainOf(room);
    const isServed = this.context.domain(service)?.features.includes("search") &&
      this.context.canCall(describeRoom, service);
    const facts = isServed ? await this.context.call(describeRoom, { room }, service) : undefined;
    const published = facts?.logId === logId && facts.published;
    await (published ? this.indexer.catchUp(logId) : this.indexer.erase(logId));
    return published;
  }

  #runAfter(delay: number): void {
    if (this.#planned) return;
    this.#planned = true;
    setTimeout(async () => {
      const worked = await this.#run().then(() => true, (error) => {
        this.context.log.warn("Cannot update the search index", { error: messageOf(error) });
        this.#allAreDue = true;
        return false;
      });
      this.#planned = false;
      if (this.#allAreDue || this.#due.size > 0) this.#runAfter(worked ? DELAY_MS : RETRY_MS);
    }, delay);
  }

  async #run(): Promise<void> {
    const due = new Map(this.#due);
    const all = this.#allAreDue;
    this.#due.clear();
    this.#allAreDue = false;
    await this.indexer.followChanges();
    if (all) {
      for await (const { key, value } of this.context.store.iterate(roomLogs)) {
        due.set(key[0], value);
      }
    }
    for (const [logId, room] of due) await this.attend({ room, logId });
  }
}
