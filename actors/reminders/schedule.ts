/** Keeps reminders until they are due, and until their owners have them. */

import { child } from "../../xmpp/element.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { STANZA_ID_NS } from "../archive/messages.ts";
import { type Change, type Envelope, type Outcome, put, remove } from "../contract/mod.ts";
import { Alarm } from "../lib/alarm.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { RemindersContext } from "./feature.ts";
import { dueTimes, pending, type PendingReminder, type Reminder } from "./tables.ts";
import { reminderMessage } from "./wire.ts";

const BATCH = 100;
const FIRST_RETRY_MS = 1000;
/** With the wait doubling each time, the last comes after about twelve days. */
const MAX_ATTEMPTS = 21;

/** The only writer of both tables. */
export class Schedule {
  readonly #turns = new KeyedQueue();
  readonly #alarm: Alarm;
  /** For each reminder on its way, whether it has arrived. */
  readonly #arrived = new Map<string, boolean>();

  constructor(private readonly context: RemindersContext) {
    this.#alarm = new Alarm(() => this.#sendDue(), context.log);
    if (context.settings.server.serving) this.#alarm.set(Date.now());
  }

  /** Resolves once the reminder is on disk. Adding an id again changes nothing. */
  add(owner: string, id: string, reminder: Reminder): Promise<void> {
    const { store, options } = this.context;
    return this.#turns.run(owner, async () => {
      const limit = options(domainOf(owner)).reminders_max_pending;
      const held = await store.scan(pending, { prefix: [owner] });
      if (held.some(({ key }) => key[1] === id)) return;
      if (held.length >= limit) {
        throw new StanzaError("resource-constraint", {
          text: `Cannot set a reminder: an account can have at most ${limit} waiting`,
        });
      }
      try {
        await store.commit(insertion(owner, id, { ...reminder, due: reminder.date, attempts: 0 }));
      } finally {
        // A commit that fails may still have reached the disk.
        this.#alarm.set(reminder.date);
      }
    });
  }

  /** Resolves with whether the owner had such a reminder. */
  cancel(owner: string, id: string): Promise<boolean> {
    const { store } = this.context;
    return this.#turns.run(owner, async () => {
      const reminder = await store.get(pending, [owner, id]);
      return reminder !== undefined && await store.commit(removal(owner, id, reminder.due));
    });
  }

  forget(owner: string): Promise<void> {
    const { store } = this.context;
    return this.#turns.run(owner, async () => {
      const held = await store.scan(pending, { prefix: [owner] });
      await store.commit(held.flatMap(({ key, value }) => removal(owner, key[1], value.due)));
    });
  }

  /** A reminder has arrived if a client, the offline store or the archive took it. */
  observe({ stanza }: Envelope, { refused }: Outcome): void {
    const { id = "" } = stanza.attrs;
    if (!this.#arrived.has(id)) return;
    this.#arrived.set(id, !refused || child(stanza, "stanza-id", STANZA_ID_NS) !== undefined);
  }

  stop(): Promise<void> {
    return this.#alarm.stop();
  }

  async #sendDue(): Promise<number | undefined> {
    const soonest = await this.context.store.scan(dueTimes, { limit: BATCH });
    const now = Date.now();
    const ripe = soonest.filter(({ key: [due] }) => due <= now);
    await Promise.all(
      ripe.map(({ key: [due, id], value: owner }) =>
        this.#turns.run(owner, () => this.#send(owner, id, due))
      ),
    );
    return ripe.length > 0 ? now : soonest[0]?.key[0];
  }

  /** Sends first and deletes after, so that a crash can repeat a reminder but not lose it. */
  async #send(owner: string, id: string, due: number): Promise<void> {
    const { store, log } = this.context;
    const reminder = await store.get(pending, [owner, id]);
    if (reminder?.due !== due) return void await store.commit([remove(dueTimes, [due, id])]);
    const arrived = await this.#deliver(owner, id, reminder);
    const attempts = reminder.attempts + 1;
    if (arrived || attempts >= MAX_ATTEMPTS) {
      if (!arrived) log.warn("Giving up on a reminder that cannot be delivered", { owner, id });
      return void await store.commit(removal(owner, id, due));
    }
    const retry = Date.now() + FIRST_RETRY_MS * 2 ** reminder.attempts;
    log.info("Cannot deliver a reminder yet", { owner, id });
    await store.commit([
      remove(dueTimes, [due, id]),
      ...insertion(owner, id, { ...reminder, due: retry, attempts }),
    ]);
  }

  async #deliver(owner: string, id: string, reminder: Reminder): Promise<boolean> {
    if (this.context.domain(domainOf(owner))?.kind !== "host") return false;
    this.#arrived.set(id, false);
    try {
      await this.context.route(reminderMessage(owner, id, reminder));
      return this.#arrived.get(id) === true;
    } finally {
      this.#arrived.delete(id);
    }
  }
}

function insertion(owner: string, id: string, reminder: PendingReminder): Change[] {
  return [put(pending, [owner, id], reminder), put(dueTimes, [reminder.due, id], owner)];
}

function removal(owner: string, id: string, due: number): Change[] {
  return [remove(pending, [owner, id]), remove(dueTimes, [due, id])];
}
