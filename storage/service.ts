/** Serves the features' ports. */

import { Channel } from "../actors/contract/channel.ts";
import type { Logger } from "../actors/contract/log.ts";
import { UnavailableError } from "../actors/contract/messages.ts";
import type { StoreGrant } from "../actors/contract/storage-calls.ts";
import type { Table } from "../actors/contract/store.ts";
import {
  encodeKey,
  encodeRange,
  MAX_OPEN_REQUESTS,
  type Rows,
  type StoreOperation,
  type StoreReply,
  tablePrefix,
} from "../actors/contract/store-protocol.ts";
import { Access } from "./access.ts";
import type { CommitStatistics } from "./messages.ts";
import { Readers } from "./readers.ts";
import { Scheduler } from "./scheduler.ts";
import type { Transaction } from "./transaction.ts";

/** No feature has this name. */
const ROUTER_LANE = "";

/** An open database, as the storage actor offers it. */
export class StorageService {
  readonly readers: Readers;
  readonly #transaction: Transaction;
  readonly #scheduler: Scheduler;
  readonly #connections = new Map<string, Connection>();
  #closed?: Promise<void>;

  constructor(transaction: Transaction, log: Logger) {
    this.#transaction = transaction;
    this.#scheduler = new Scheduler(transaction, log);
    this.readers = new Readers(transaction, this.#scheduler);
  }

  get commitStatistics(): CommitStatistics {
    return this.#transaction.timer.statistics;
  }

  /** Serves a `StoreClient` on this port, in place of the feature's earlier one. */
  attach(grant: StoreGrant, port: MessagePort): void {
    this.#connections.get(grant.feature)?.end();
    const connection = new Connection(grant, port, this.#scheduler);
    this.#connections.set(grant.feature, connection);
    if (this.#closed) connection.end();
  }

  /** Closes a feature's port, and resolves once all that it asked for is done or has failed. */
  async detach(feature: string): Promise<void> {
    this.#connections.get(feature)?.end();
    this.#connections.delete(feature);
    // A read comes last in the feature's lane, and is answered after the commit of its round.
    await this.#perform(["get", encodeKey([feature]), ""], feature);
  }

  /** Deletes every record of these tables whose first key part is `jid`. */
  async erase(tables: readonly Table[], jid: string): Promise<void> {
    const span = encodeRange({ prefix: [jid] });
    await Promise.all(tables.map((table) => this.#perform(["clear", tablePrefix(table), span])));
  }

  async holdsRecords(tables: readonly Table[]): Promise<boolean> {
    const span = encodeRange({ limit: 1 });
    const pages = tables.map((table) => this.#perform<Rows>(["page", tablePrefix(table), span]));
    return (await Promise.all(pages)).some(({ rows }) => rows.length > 0);
  }

  /** Answers all requests that were taken, tells clients to keep the others, and closes. */
  close(): Promise<void> {
    for (const connection of this.#connections.values()) connection.end();
    return this.#closed ??= this.readers.close().then(() => this.#scheduler.close());
  }

  #perform<Result>(operation: StoreOperation, lane = ROUTER_LANE): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new UnavailableError("Cannot use the database: it is stopping");
      this.#scheduler.submit(lane, {
        operation,
        part: () => {},
        done: (result) => resolve(result as Result),
        failed: (message) => reject(new UnavailableError(message)),
      });
    });
  }
}

/** One port of one feature. */
class Connection {
  readonly #feature: string;
  readonly #access: Access;
  readonly #port: MessagePort;
  readonly #channel: Channel<StoreReply, unknown>;
  readonly #scheduler: Scheduler;
  #unanswered = 0;
  #ending = false;

  constructor(grant: StoreGrant, port: MessagePort, scheduler: Scheduler) {
    this.#feature = grant.feature;
    this.#access = new Access(grant);
    this.#port = port;
    this.#scheduler = scheduler;
    this.#channel = new Channel(port, (request) => this.#receive(request));
    // A channel trusts its peer to post batches; anything else would crash this actor.
    const receiveBatch = port.onmessage!;
    port.onmessage = (event) => {
      if (Array.isArray(event.data)) receiveBatch.call(port, event);
    };
  }

  /** Takes no further request, and closes once those taken are answered. */
  end(): void {
    if (this.#ending) return;
    this.#ending = true;
    this.#closeIfDone();
  }

  #receive(request: unknown): void {
    if (this.#ending || !Array.isArray(request) || typeof request[0] !== "number") return;
    const [id, operation] = request as [number, StoreOperation];
    const objection = this.#access.objection(operation);
    if (objection) return this.#channel.send(["refused", id, objection]);
    if (this.#scheduler.backlog(this.#feature) >= MAX_OPEN_REQUESTS) {
      return this.#channel.send(["unavailable", id, "Cannot use the database: it is overloaded"]);
    }
    this.#unanswered++;
    this.#scheduler.submit(this.#feature, {
      operation,
      part: (rows) => this.#channel.send(["part", id, rows]),
      done: (result) => this.#answer(["done", id, result]),
      failed: (message) => this.#answer(["unavailable", id, message]),
    });
  }

  #answer(reply: StoreReply): void {
    this.#channel.send(reply);
    this.#unanswered--;
    this.#closeIfDone();
  }

  #closeIfDone(): void {
    if (!this.#ending || this.#unanswered > 0) return;
    this.#channel.send(["closed"]);
    this.#channel.flush();
    this.#channel.close();
    this.#port.close();
  }
}
