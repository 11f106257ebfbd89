/** Each account's waiting messages, within its quota. */

import { domainOf } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { type Change, put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { LruMap } from "../lib/lru.ts";
import type { OfflineContext } from "./feature.ts";
import type { OfflineMessage } from "./messages.ts";
import { stamped } from "./policy.ts";
import { waiting } from "./tables.ts";

const CACHED_ACCOUNTS = 10_000;
const READ_MESSAGES = 50;
const PAGE_BYTES = 32_768;

/** A message as it is stored. */
export interface Stored {
  readonly id: string;
  readonly text: string;
  readonly bytes: number;
}

/** What became of messages. One that was already stored is in neither list. */
export interface Receipt {
  readonly added: OfflineMessage[];
  readonly overQuota: OfflineMessage[];
}

interface Usage {
  count: number;
  bytes: number;
}

/** The only writer of the `waiting` table. */
export class Mailboxes {
  readonly #queue = new KeyedQueue();
  readonly #usage = new LruMap<string, Usage>(CACHED_ACCOUNTS);

  constructor(private readonly context: OfflineContext) {}

  /** Stores the messages that fit. Resolves with nothing if there is no such account. */
  add(jid: string, messages: readonly OfflineMessage[]): Promise<Receipt | undefined> {
    return this.#queue.run(jid, async () => {
      if (!await this.context.accountExists(jid)) return undefined;
      const host = domainOf(jid);
      const limits = this.context.options(host);
      const unseen = await this.#unseen(jid, messages);
      const usage = { ...this.#usage.get(jid) ?? await this.#measure(jid) };
      const receipt: Receipt = { added: [], overQuota: [] };
      const changes: Change[] = [];
      for (const message of unseen) {
        const text = serialize(stamped(message.stanza, message.time, host));
        const bytes = usage.bytes + sizeOf(text);
        if (usage.count >= limits.offline_message_limit || bytes > limits.offline_size_limit) {
          receipt.overQuota.push(message);
          continue;
        }
        usage.count++;
        usage.bytes = bytes;
        receipt.added.push(message);
        changes.push(put(waiting, [jid, message.id], text));
      }
      await this.#commit(jid, changes, usage);
      return receipt;
    });
  }

  /** The oldest messages but those in `skip`, in pages of what a connection should get at once. */
  async oldest(jid: string, skip: ReadonlySet<string>): Promise<Stored[][]> {
    const range = { prefix: [jid] as [string], limit: READ_MESSAGES + skip.size };
    // In turn, so that a message that is still being stored is not missed.
    const entries = await this.#queue.run(jid, () => this.context.store.scan(waiting, range));
    const pages: Stored[][] = [];
    let room = 0;
    for (const { key: [, id], value: text } of entries) {
      if (skip.has(id)) continue;
      const bytes = sizeOf(text);
      if (bytes > room) {
        pages.push([]);
        room = PAGE_BYTES;
      }
      room -= bytes;
      pages[pages.length - 1].push({ id, text, bytes });
    }
    return pages;
  }

  /** Deletes messages that were delivered. */
  discard(jid: string, page: readonly Stored[]): Promise<void> {
    return this.#queue.run(jid, () => {
      const before = this.#usage.get(jid);
      const after = before && {
        count: before.count - page.length,
        bytes: page.reduce((left, message) => left - message.bytes, before.bytes),
      };
      return this.#commit(jid, page.map(({ id }) => remove(waiting, [jid, id])), after);
    });
  }

  /** Forgets a removed account, once its writes are done, so that none outlives the erasure. */
  forget(jid: string): Promise<void> {
    return this.#queue.run(jid, () => this.#commit(jid, []));
  }

  async #unseen(jid: string, messages: readonly OfflineMessage[]): Promise<OfflineMessage[]> {
    const distinct = [...new Map(messages.map((message) => [message.id, message])).values()];
    const stored = await Promise.all(
      distinct.map(({ id }) => this.context.store.get(waiting, [jid, id])),
    );
    return distinct.filter((_, index) => stored[index] === undefined);
  }

  async #measure(jid: string): Promise<Usage> {
    const usage = { count: 0, bytes: 0 };
    for await (const { value } of this.context.store.iterate(waiting, { prefix: [jid] })) {
      usage.count++;
      usage.bytes += sizeOf(value);
    }
    return usage;
  }

  /** A commit that fails may still have reached the disk, so the usage is then measured anew. */
  async #commit(jid: string, changes: readonly Change[], usage?: Usage): Promise<void> {
    this.#usage.delete(jid);
    if (changes.length > 0) await this.context.store.commit(changes);
    if (usage) this.#usage.set(jid, usage);
  }
}

const encoder = new TextEncoder();

function sizeOf(text: string): number {
  return encoder.encode(text).length;
}
