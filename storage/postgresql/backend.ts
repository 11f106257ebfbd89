/** PostgreSQL as a back end. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Span } from "../../actors/contract/store-protocol.ts";
import type { Backend, Batch, Snapshot, Writes } from "../backend.ts";
import { connect, type Sql } from "./connect.ts";
import { getRecord, scanRecords, writeRecords } from "./records.ts";
import { createSchema, endNamesakes, raiseWriterEpoch, WRITER_LOCK } from "./schema.ts";
import { openSnapshot } from "./snapshot.ts";

const LOCK_PATIENCE_MS = 2000;
const LOCK_RETRY_MS = 50;

/**
 * An advisory lock keeps a second installation out. The lock ends with a connection, so each
 * opening also raises an epoch, which every commit checks.
 */
export class PostgresBackend implements Backend {
  readonly #url: URL;
  readonly #name: string;
  readonly #sql: Sql;
  #epoch?: number;
  #locked = false;

  /** An earlier opener with the same `installation` is pushed out; any other makes this fail. */
  static async open(url: URL, installation: string): Promise<PostgresBackend> {
    const backend = new PostgresBackend(url, `tercet ${installation}`);
    try {
      await backend.#begin();
      return backend;
    } catch (error) {
      await backend.close();
      throw error;
    }
  }

  private constructor(url: URL, name: string) {
    this.#url = url;
    this.#name = name;
    this.#sql = connect(url, name, () => this.#locked = false);
  }

  async get(key: string): Promise<string | undefined> {
    await this.#relock();
    return await getRecord(this.#sql, key);
  }

  async scan(span: Span): Promise<Batch> {
    await this.#relock();
    return await scanRecords(this.#sql, span);
  }

  async commit(writes: Writes): Promise<void> {
    await this.#relock();
    const permit = this.#sql`select from tercet_writer where epoch = ${this.#epoch!} for share`;
    if (!await writeRecords(this.#sql, writes, permit)) throw displaced();
  }

  snapshot(): Promise<Snapshot> {
    return openSnapshot(this.#url);
  }

  close(): Promise<void> {
    return this.#sql.end({ timeout: 1 });
  }

  async #begin(): Promise<void> {
    const sql = this.#sql;
    await this.#lock();
    await createSchema(sql);
    this.#epoch = await raiseWriterEpoch(sql);
    // Any nodes that are left have no connection, and must not write when they get one again.
    await sql`delete from tercet_nodes`;
  }

  /** Taking the lock again also waits out a commit that the lost connection left running. */
  async #relock(): Promise<void> {
    if (this.#locked) return;
    const current = await this.#sql`select from tercet_writer where epoch = ${this.#epoch!}`;
    if (current.length === 0) throw displaced();
    await this.#lock();
  }

  async #lock(): Promise<void> {
    const sql = this.#sql;
    await endNamesakes(sql, this.#name);
    const deadline = Date.now() + LOCK_PATIENCE_MS;
    while (true) {
      [{ locked: this.#locked }] = await sql<{ locked: boolean }[]>`
        select pg_try_advisory_lock(${WRITER_LOCK}::bigint) as locked`;
      if (this.#locked) return;
      if (Date.now() > deadline) {
        throw new Error("Another Tercet is using it; stop that one, or run the command there");
      }
      await sleep(LOCK_RETRY_MS);
    }
  }
}

function displaced(): Error {
  return new Error("The database was opened again, by another actor or server");
}
