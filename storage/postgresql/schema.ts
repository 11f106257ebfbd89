/** The tables, and the advisory locks that go with them. */

import type { Sql } from "./connect.ts";

/** Held alone by a single server, and shared by the nodes of a cluster. It is "terc" in ASCII. */
export const WRITER_LOCK = 0x74657263;
const SCHEMA_LOCK = WRITER_LOCK + 1;

/** Creates what is missing. Nodes that start at the same moment take turns. */
export async function createSchema(sql: Sql): Promise<void> {
  await sql.unsafe(`
    select pg_advisory_xact_lock(${SCHEMA_LOCK});
    create table if not exists tercet_records (
      head bytea, digest bytea, tail bytea not null, value bytea not null,
      primary key (head, digest)
    );
    create table if not exists tercet_writer (
      only_row boolean primary key default true, epoch int not null
    );
    create table if not exists tercet_cluster (
      only_row boolean primary key default true, id text not null, secret text not null
    );
    create table if not exists tercet_nodes (
      id int generated always as identity primary key,
      host text not null, pid int not null, version text not null,
      phase text not null default 'joining', offers json not null default '[]',
      expires timestamptz not null, steady_since timestamptz not null default now()
    );
    create table if not exists tercet_leases (
      actor text primary key,
      node int not null references tercet_nodes on delete cascade,
      epoch bigint generated always as identity
    )`).simple();
}

/** Fences out whichever single server opened the database before, and returns the new epoch. */
export async function raiseWriterEpoch(sql: Sql): Promise<number> {
  const [{ epoch }] = await sql<{ epoch: number }[]>`
    insert into tercet_writer (epoch) values (1)
    on conflict (only_row) do update set epoch = tercet_writer.epoch + 1 returning epoch`;
  return epoch;
}

/** Ends the other connections of this name, and any commit that one of them left running. */
export async function endNamesakes(sql: Sql, name: string): Promise<void> {
  await sql`
    select pg_terminate_backend(pid) from pg_stat_activity
    where application_name = ${name} and datname = current_database()
      and pid <> pg_backend_pid()`;
}
