/** One way to query the three kinds of database. Each reconnects on its next use. */

import type { Source } from "./options.ts";

const TIMEOUT_MS = 5000;
const CONNECTIONS = 2;

export type Row = Readonly<Record<string, unknown>>;
export type Parameter = string | number;

/** Queries have a `?` for each parameter. */
export interface Database {
  rows(query: string, parameters: Parameter[]): Promise<Row[]>;
  /** Resolves with the number of rows that matched. */
  update(query: string, parameters: Parameter[]): Promise<number>;
  close(): Promise<void>;
}

/** Loads only the driver that is used. */
export function openDatabase(source: Source): Promise<Database> {
  return { MySQL: openMysql, PostgreSQL: openPostgres, SQLite3: openSqlite }[source.driver](source);
}

async function openMysql({ host, port, database, username, password }: Source): Promise<Database> {
  const { createPool } = await import("mysql2/promise");
  const pool = createPool({
    ...{ host, port, database, password, user: username },
    charset: "utf8mb4",
    connectionLimit: CONNECTIONS,
    connectTimeout: TIMEOUT_MS,
    queueLimit: 1000,
  });
  async function execute(sql: string, parameters: Parameter[]): Promise<unknown> {
    const connection = await pool.getConnection();
    try {
      const [result] = await connection.execute({ sql, timeout: TIMEOUT_MS }, parameters);
      connection.release();
      return result;
    } catch (error) {
      // After a timeout it would go back into the pool, still waiting for its answer.
      connection.destroy();
      throw error;
    }
  }
  return {
    rows: async (query, parameters) => await execute(query, parameters) as Row[],
    update: async (query, parameters) =>
      (await execute(query, parameters) as { affectedRows: number }).affectedRows,
    close: () => pool.end(),
  };
}

async function openPostgres(source: Source): Promise<Database> {
  const { default: postgres } = await import("postgres");
  const { host, port, database, username, password } = source;
  const sql = postgres({
    ...{ host, port, database, username, password },
    max: CONNECTIONS,
    connect_timeout: TIMEOUT_MS / 1000,
    query_timeout: TIMEOUT_MS / 1000,
    fetch_types: false,
    onnotice: () => {},
    // A forum's upgrade changes the columns, which a kept statement would refuse.
    prepare: false,
  });
  const execute = (query: string, parameters: Parameter[]) => {
    let count = 0;
    return sql.unsafe(query.replaceAll("?", () => `$${++count}`), parameters);
  };
  return {
    rows: async (query, parameters) => [...await execute(query, parameters)],
    update: async (query, parameters) => (await execute(query, parameters)).count,
    close: () => sql.end({ timeout: 1 }),
  };
}

async function openSqlite({ database }: Source): Promise<Database> {
  const { DatabaseSync } = await import("node:sqlite");
  // Opened for each query, since the forum may replace the file; never created by us.
  const open = async (): Promise<InstanceType<typeof DatabaseSync>> => {
    await Deno.stat(database);
    return new DatabaseSync(database, { timeout: TIMEOUT_MS });
  };
  return {
    async rows(query, parameters) {
      using file = await open();
      return file.prepare(query).all(...parameters);
    },
    async update(query, parameters) {
      using file = await open();
      return Number(file.prepare(query).run(...parameters).changes);
    },
    close: () => Promise.resolve(),
  };
}
