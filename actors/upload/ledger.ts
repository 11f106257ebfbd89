/**
 * The records of files and slots. A record is written before its file and deleted after it, so a
 * crash leaves nothing on the disk that the clean-up does not know of.
 */

import { put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { Disk } from "./disk.ts";
import type { UploadContext } from "./feature.ts";
import { newFileId, timeOfFile } from "./ids.ts";
import { checkQuotas } from "./quota.ts";
import { type FileFacts, files, type Holding, holdings, openSlots } from "./tables.ts";

/** A file, or a slot for one. */
export interface Upload extends FileFacts {
  readonly id: string;
  readonly service: string;
  /** Set until the file has arrived. */
  readonly tokenHash?: string;
}

export class Ledger {
  /** The ids of the files that are arriving now. */
  readonly arriving = new Set<string>();
  readonly #turns = new KeyedQueue();
  /** The bytes held by each service. */
  readonly #totals = new Map<string, number>();

  constructor(private readonly context: UploadContext, private readonly disk: Disk) {}

  /** Adds up the space in use, and deletes the files of accounts removed while uploads were off. */
  load(): Promise<void> {
    return this.#inTurn(async () => {
      const { store } = this.context;
      const owned = new Set<string>();
      for await (const { key } of store.iterate(files)) owned.add(key[1]);
      for await (const { key: [id], value } of store.iterate(holdings)) {
        this.#count(value.service, value.size);
        if (!owned.has(id)) await this.#delete(id);
      }
    });
  }

  /** Sets room aside for a file and resolves with its id, or rejects if a quota is used up. */
  reserve(holding: Holding, facts: FileFacts, tokenHash: string): Promise<string> {
    const { store } = this.context;
    const { owner, service, size } = holding;
    return this.#inTurn(async () => {
      await this.#closeLapsedSlots();
      const own = (await store.scan(files, { prefix: [owner] }))
        .map(({ key, value }) => ({ time: timeOfFile(key[1]), size: value.size }));
      const total = this.#totals.get(service) ?? 0;
      checkQuotas(size, { own, total }, this.context.options(service));
      const id = newFileId();
      await store.commit([
        put(holdings, [id], holding),
        put(files, [owner, id], facts),
        put(openSlots, [id], tokenHash),
      ]);
      this.#count(service, size);
      return id;
    });
  }

  /** Whatever has expired counts as gone, even before it is deleted. */
  async find(id: string): Promise<Upload | undefined> {
    const { store } = this.context;
    const [holding, tokenHash] = await Promise.all([
      store.get(holdings, [id]),
      store.get(openSlots, [id]),
    ]);
    if (!holding || this.#hasExpired(id, holding)) return undefined;
    if (tokenHash !== undefined && this.#hasLapsed(id)) return undefined;
    const facts = await store.get(files, [holding.owner, id]);
    return facts && { ...facts, id, service: holding.service, tokenHash };
  }

  /** Makes a file that has arrived available. Resolves with `false` if its slot is gone. */
  complete(id: string): Promise<boolean> {
    const { store } = this.context;
    return this.#inTurn(async () => {
      if (await store.get(openSlots, [id]) === undefined) return false;
      return await store.commit([remove(openSlots, [id])]);
    });
  }

  removeAccount(owner: string): Promise<void> {
    return this.#inTurn(async () => {
      const own = await this.context.store.scan(files, { prefix: [owner] });
      for (const { key } of own) await this.#delete(key[1]);
    });
  }

  /** Deletes expired files and unused slots. */
  async sweep(): Promise<void> {
    const { store, settings } = this.context;
    await this.#inTurn(() => this.#closeLapsedSlots());
    const lives = [settings.options, ...Object.values(settings.optionsByDomain)]
      .map((options) => options.http_file_share_expires_after);
    const newestExpired = Date.now() - Math.min(...lives);
    for await (const { key: [id], value } of store.iterate(holdings)) {
      if (timeOfFile(id) > newestExpired) break;
      if (this.#hasExpired(id, value)) await this.#inTurn(() => this.#delete(id));
    }
  }

  async #closeLapsedSlots(): Promise<void> {
    for await (const { key: [id] } of this.context.store.iterate(openSlots)) {
      if (!this.#hasLapsed(id)) break;
      if (!this.arriving.has(id)) await this.#delete(id);
    }
  }

  async #delete(id: string): Promise<void> {
    const { store } = this.context;
    const holding = await store.get(holdings, [id]);
    if (!holding) return;
    await this.disk.remove(id);
    await store.commit([
      remove(holdings, [id]),
      remove(files, [holding.owner, id]),
      remove(openSlots, [id]),
    ]);
    this.#count(holding.service, -holding.size);
  }

  #hasLapsed(id: string): boolean {
    return Date.now() - timeOfFile(id) > this.context.options().http_file_share_slot_lifetime;
  }

  #hasExpired(id: string, { service }: Holding): boolean {
    const life = this.context.options(service).http_file_share_expires_after;
    return Date.now() - timeOfFile(id) >= life;
  }

  #count(service: string, bytes: number): void {
    this.#totals.set(service, (this.#totals.get(service) ?? 0) + bytes);
  }

  #inTurn<Value>(task: () => Promise<Value>): Promise<Value> {
    return this.#turns.run("all", task);
  }
}
