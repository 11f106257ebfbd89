/** PostgreSQL as a back end. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Span } from "../../actors/contract/store-protocol.ts";
import { type Backend, type Batch, EVERYTHING, type Snapshot, type Writes } from "../backend.ts";
import { connect, type Sql } from "./connect.ts";
import { createRecords, getRecord, scanRecords, writeRecords } from "./records.ts";

/** Any number would do; this is "terc" in ASCII. */
const WRITER_LOCK = 0x74657263;
const LOCK_PATIENCE_MS = 2000;
const LOCK_RETRY_MS = 50;
const SNAPSHOT_ROWS = 1000;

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

  async snapshot(): Promise<Snapshot> {
    const sql = connect(this.#url, "tercet backup");
    const close = (): Promise<void> => sql.end({ timeout: 1 });
    try {
      const reader = await sql.reserve();
      await reader`begin isolation level repeatable read read only`;
      // The first query fixes the moment.
      await reader`select from tercet_writer`;
      let start = EVERYTHING.start;
      const next = async (): Promise<Batch> => {
        const batch = await scanRecords(reader, { ...EVERYTHING, start, limit: SNAPSHOT_ROWS });
        if (batch.more) start = `${batch.pairs.at(-1)![0]}\x1e`;
        return batch;
      };
      return { next, close };
    } catch (error) {
      await close();
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#sql.end({ timeout: 1 });
  }

  async #begin(): Promise<void> {
    const sql = this.#sql;
    await this.#lock();
    await createRecords(sql);
    await sql`
      create table if not exists tercet_writer (
        only_row boolean primary key default true, epoch int not null
      )`;
    [{ epoch: this.#epoch }] = await sql<{ epoch: number }[]>`
      insert into tercet_writer (epoch) values (1)
      on conflict (only_row) do update set epoch = tercet_writer.epoch + 1 returning epoch`;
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
    await sql`
      select pg_terminate_backend(pid) from pg_stat_activity
      where application_name = ${this.#name} and datname = current_database()
        and pid <> pg_backend_pid()`;
    const deadline = Date.now() + LOCK_PATIENCE_MS;
    while (true) {
      [{ locked: this.#locked }] = await sql<{ locked: boolean }[]>`
        select pg_try_advisory_lock(${WRITER_LOCK}::bigint) as locked`;
      if (this.#locked) return;
      if (Date.now() > deadline) throw new Error("Another Tercet is using it; stop that one");
      await sleep(LOCK_RETRY_MS);
    }
  }
}

function displaced(): Error {
  return new Error("The database was opened again, by another actor or server");
}
