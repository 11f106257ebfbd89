/** Keeps pastes, within the quotas and until they expire. */

import { type Change, OperatorError, put, remove } from "../contract/mod.ts";
import { Alarm } from "../lib/alarm.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { PastebinContext } from "./feature.ts";
import type { ImportedPaste } from "./messages.ts";
import type { PastebinOptions } from "./options.ts";
import { byAuthor, byExpiry, byMessage, facts, type PasteFacts, texts } from "./tables.ts";

const HOUR_MS = 3_600_000;
const EXPIRY_BATCH = 100;
/** What the smallest paste counts for, so that the quotas bound the number of pastes too. */
const MIN_BYTES = 4096;

const encoder = new TextEncoder();

/** Where a paste comes from. */
export type Source = Pick<PasteFacts, "author" | "place" | "message">;

/** A paste as its readers get it. */
export interface Paste extends Pick<PasteFacts, "time" | "expires"> {
  readonly text: string;
}

/** The only writer of the pastebin's tables. */
export class Pastes {
  /** By author. */
  readonly #turns = new KeyedQueue();
  readonly #alarm: Alarm;
  #totalBytes = 0;

  constructor(private readonly context: PastebinContext) {
    this.#alarm = new Alarm(() => this.#expire(), context.log);
  }

  async open(): Promise<void> {
    for await (const { value } of this.context.store.iterate(byAuthor)) this.#totalBytes += value;
    if (this.context.settings.server.serving) this.#alarm.set(Date.now());
  }

  /** Resolves with the id once the paste is on disk, or with nothing if there is no room for it. */
  add(source: Source, text: string, options: PastebinOptions): Promise<string | undefined> {
    const { store, log } = this.context;
    const { author, place, message } = source;
    return this.#turns.run(author, async () => {
      const known = await store.get(byMessage, [place, message]);
      if (known !== undefined) return known;
      const bytes = Math.max(MIN_BYTES, encoder.encode(text).length);
      const quota = await this.#exceededQuota(author, bytes, options);
      if (quota) return void log.info("No room for a paste", { author, quota });

      const id = crypto.randomUUID();
      const time = Date.now();
      const hours = options.pastebin_expire_after;
      const expires = hours > 0 ? time + Math.ceil(hours * HOUR_MS) : undefined;
      this.#totalBytes += bytes;
      try {
        await store.commit([
          put(texts, [id], text),
          put(facts, [id], { ...source, time, expires, bytes }),
          put(byAuthor, [author, id], bytes),
          put(byMessage, [place, message], id),
          ...expires === undefined ? [] : [put(byExpiry, [expires, id], true)],
        ]);
      } catch (error) {
        this.#totalBytes -= bytes;
        throw error;
      }
      if (expires !== undefined) this.#alarm.set(expires);
      return id;
    });
  }

  /** Keeps another server's paste. Its author is unknown, so the domain stands in. */
  adopt(domain: string, { id, text, time }: ImportedPaste): Promise<void> {
    const { store } = this.context;
    return this.#turns.run(domain, async () => {
      if (!/^[\w-]{1,128}$/.test(id)) {
        throw new OperatorError(`Cannot import the paste "${id}": its id must be like a UUID`);
      }
      if (await store.get(facts, [id])) return;
      const bytes = Math.max(MIN_BYTES, encoder.encode(text).length);
      await store.commit([
        put(texts, [id], text),
        put(facts, [id], { author: domain, place: domain, message: id, time, bytes }),
        put(byAuthor, [domain, id], bytes),
      ]);
      this.#totalBytes += bytes;
    });
  }

  async get(id: string): Promise<Paste | undefined> {
    const { store } = this.context;
    const [known, text] = await Promise.all([store.get(facts, [id]), store.get(texts, [id])]);
    if (!known || text === undefined || (known.expires ?? Infinity) <= Date.now()) return undefined;
    return { text, time: known.time, expires: known.expires };
  }

  /** Resolves with whether there was such a paste. */
  async delete(id: string): Promise<boolean> {
    const { store } = this.context;
    const known = await store.get(facts, [id]);
    return known !== undefined && await this.#turns.run(known.author, async () => {
      if (!await store.get(facts, [id])) return false;
      await store.commit(removal(id, known));
      this.#totalBytes -= known.bytes;
      return true;
    });
  }

  async deleteOfMessage(place: string, message: string): Promise<void> {
    const id = await this.context.store.get(byMessage, [place, message]);
    if (id !== undefined) await this.delete(id);
  }

  /** Deletes what an account wrote, and what was written to it. */
  async deleteOfAccount(jid: string): Promise<void> {
    const { store } = this.context;
    const written = await this.#turns.run(jid, () => store.scan(byAuthor, { prefix: [jid] }));
    for (const { key: [, id] } of written) await this.delete(id);
    await this.deleteSentTo(jid);
  }

  /** Deletes what was written to a room or an account. */
  async deleteSentTo(place: string): Promise<void> {
    const received = await this.context.store.scan(byMessage, { prefix: [place] });
    for (const { value: id } of received) await this.delete(id);
  }

  stop(): Promise<void> {
    return this.#alarm.stop();
  }

  async #exceededQuota(
    author: string,
    bytes: number,
    options: PastebinOptions,
  ): Promise<keyof PastebinOptions | undefined> {
    const own = await this.context.store.scan(byAuthor, { prefix: [author] });
    const ownBytes = own.reduce((sum, { value }) => sum + value, bytes);
    if (ownBytes > options.pastebin_user_quota) return "pastebin_user_quota";
    if (this.#totalBytes + bytes > options.pastebin_global_quota) return "pastebin_global_quota";
    return undefined;
  }

  async #expire(): Promise<number | undefined> {
    const soonest = await this.context.store.scan(byExpiry, { limit: EXPIRY_BATCH });
    const now = Date.now();
    const expired = soonest.filter(({ key: [expires] }) => expires <= now);
    await Promise.all(expired.map(({ key: [, id] }) => this.delete(id)));
    return expired.length > 0 ? now : soonest[0]?.key[0];
  }
}

function removal(id: string, { author, place, message, expires }: PasteFacts): Change[] {
  return [
    remove(texts, [id]),
    remove(facts, [id]),
    remove(byAuthor, [author, id]),
    remove(byMessage, [place, message]),
    ...expires === undefined ? [] : [remove(byExpiry, [expires, id])],
  ];
}
