/**
 * The table of records. An index entry cannot hold a key of any length, so a key is split into an
 * indexed head and a tail, and a digest tells keys with one head apart.
 */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Span } from "../../actors/contract/store-protocol.ts";
import type { Batch, Writes } from "../backend.ts";
import type { Fragment, Queries } from "./connect.ts";

const HEAD_BYTES = 1000;
const BATCH_BYTES = 4 * 1024 * 1024;
const NOTHING = Buffer.alloc(0);

interface Found {
  readonly key: Buffer;
  readonly value: Buffer;
  readonly found: number;
}

export async function getRecord(sql: Queries, key: string): Promise<string | undefined> {
  const { head, digest } = split(key);
  const [row] = await sql<Pick<Found, "value">[]>`
    select value from tercet_records where head = ${head} and digest = ${digest}`;
  return row?.value.toString();
}

export async function scanRecords(sql: Queries, span: Span): Promise<Batch> {
  const start = split(span.start);
  const end = split(span.end);
  const order = span.reverse ? sql`head desc, tail desc` : sql`head, tail`;
  const rows = await sql<Found[]>`
    select head || tail as key, value, found::int from (
      select *, count(*) over () as found,
        sum(length(value)) over (order by ${order}) - length(value) as preceding_bytes
      from (
        select head, tail, value from tercet_records
        where head between ${start.head} and ${end.head}
          and (head > ${start.head} or tail >= ${start.tail})
          and (head < ${end.head} or tail < ${end.tail})
        order by ${order} limit ${span.limit}::int
      ) leading_rows
    ) measured
    where preceding_bytes < ${BATCH_BYTES}::int order by ${order}`;
  return {
    pairs: rows.map(({ key, value }) => [key.toString("latin1"), value.toString()]),
    more: rows.length === span.limit || rows.length < (rows[0]?.found ?? 0),
  };
}

/**
 * Writes in one statement, and so in one transaction and round trip, if `permit` is a query that
 * finds a row. Resolves with whether it did.
 */
export async function writeRecords(
  sql: Queries,
  writes: Writes,
  permit: Fragment,
): Promise<boolean> {
  const { packed, layout } = pack(writes);
  const rows = await sql`
    with permit as materialized (${permit}),
    blob as materialized (select ${packed}::bytea as bytes),
    writes as materialized (
      select substr(bytes, at, head) as head, substr(bytes, at + head, digest) as digest,
        substr(bytes, at + head + digest, tail) as tail,
        substr(bytes, at + head + digest + tail, value) as value
      from blob, json_to_recordset(${layout}::text::json)
        as (at int, head int, digest int, tail int, value int)
      where exists (select from permit)
    ),
    removed as (
      delete from tercet_records r using writes w
      where w.value = '' and r.head = w.head and r.digest = w.digest
    ),
    written as (
      insert into tercet_records select * from writes where value <> ''
      on conflict (head, digest) do update set value = excluded.value
    )
    select from permit`;
  return rows.length > 0;
}

/** All bytes in one parameter, and their lengths in another, so any commit is the same query. */
function pack(writes: Writes): { packed: Buffer; layout: string } {
  const parts: Buffer[] = [];
  const places: Record<string, number>[] = [];
  let at = 1;
  for (const [key, text] of writes) {
    const { head, digest, tail } = split(key);
    const value = Buffer.from(text ?? "");
    parts.push(head, digest, tail, value);
    const place = { head: head.length, digest: digest.length, tail: tail.length };
    places.push({ at, ...place, value: value.length });
    at += key.length + digest.length + value.length;
  }
  return { packed: Buffer.concat(parts), layout: JSON.stringify(places) };
}

function split(key: string): { head: Buffer; digest: Buffer; tail: Buffer } {
  const bytes = Buffer.from(key, "latin1");
  const tail = bytes.subarray(HEAD_BYTES);
  const digest = tail.length > 0 ? createHash("sha256").update(tail).digest() : NOTHING;
  return { head: bytes.subarray(0, HEAD_BYTES), digest, tail };
}
