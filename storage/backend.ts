/** What the storage actor needs from a database. Grants, checks and merging happen above it. */

import type { Span } from "../actors/contract/store-protocol.ts";

/** A key and its value. */
export type Pair = readonly [key: string, value: string];

/** New values by key; `undefined` deletes. */
export type Writes = ReadonlyMap<string, string | undefined>;

/** The leading records of a span. If `more` may follow, there is at least one. */
export interface Batch {
  readonly pairs: readonly Pair[];
  readonly more: boolean;
}

/** The span of all keys. */
export const EVERYTHING: Omit<Span, "limit"> = { start: "", end: "\xff\xff", reverse: false };

/** All records as they were at one moment. Unlike a scan's, a batch may be empty and not last. */
export interface Snapshot {
  next(): Promise<Batch>;
  close(): Promise<void>;
}

/**
 * An ordered map with one user, who waits for each call before making the next.
 *
 * Keys consist of the characters U+001E to U+00FF and sort by them, so they map to bytes. Values
 * are well-formed text, not empty and without a line feed. Both may have any length. After a call
 * has failed, later ones must work again once the cause is gone.
 */
export interface Backend {
  /** Set if other users write too, to other records. It makes this one's versions unique. */
  readonly versionTag?: string;
  get(key: string): Promise<string | undefined>;
  /** The limit is finite and at least 1. Reaching it means `more`; so may stopping short of it. */
  scan(span: Span): Promise<Batch>;
  /** Resolves once all writes are durable. After a failure or a crash, all or none are there. */
  commit(writes: Writes): Promise<void>;
  /** Without it, the storage keeps the old values of what is written while a snapshot is read. */
  snapshot?(): Promise<Snapshot>;
  close(): Promise<void>;
}
