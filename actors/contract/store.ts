/** The storage interface as features see it. */

/**
 * Keys sort part by part: numbers by value and before strings, strings by their UTF-8 bytes.
 * A key sorts before every key that it is a prefix of.
 */
export type Key = readonly (string | number)[];

/** The leading parts of a key. */
export type KeyPrefix<K extends Key> = Readonly<Partial<K>>;

/** An ordered map that belongs to one feature. Values are JSON data or a `Uint8Array`. */
export interface Table<K extends Key = Key, Value = unknown> {
  readonly feature: string;
  readonly name: string;
  /** The first key part is an account's bare JID, and removing the account erases its records. */
  readonly perAccount: boolean;
  /** Never set; it carries the types. */
  readonly types?: { key: K; value: Value };
}

/** Names a table. Its feature lists it under `tables`; other features under `reads`. */
export function defineTable<K extends Key, Value>(
  feature: string,
  name: string,
  { perAccount = false }: { perAccount?: boolean } = {},
): Table<K, Value> {
  return { feature, name, perAccount };
}

/** A stored record. */
export interface Entry<K extends Key, Value> {
  readonly key: K;
  readonly value: Value;
  /** Changes with every write; give it to {@link unchanged}. */
  readonly version: string;
}

/** A stretch of a table. All bounds that are given apply. */
export interface KeyRange<K extends Key> {
  /** Keys that start with these parts, or equal them. */
  readonly prefix?: KeyPrefix<K>;
  /** Keys from this one on. */
  readonly start?: KeyPrefix<K>;
  /** Keys beyond this one and beyond all that start with it. */
  readonly after?: KeyPrefix<K>;
  /** Keys before this one. */
  readonly end?: KeyPrefix<K>;
  readonly reverse?: boolean;
  readonly limit?: number;
}

/** One part of a commit; made by {@link put}, {@link remove} and {@link unchanged}. */
export type Change =
  | { readonly kind: "put"; readonly table: Table; readonly key: Key; readonly value: unknown }
  | { readonly kind: "remove"; readonly table: Table; readonly key: Key }
  | {
    readonly kind: "check";
    readonly table: Table;
    readonly key: Key;
    readonly version: string | undefined;
  };

/** Writes a record. */
export function put<K extends Key, Value>(
  table: Table<K, Value>,
  key: NoInfer<K>,
  value: NoInfer<Value>,
): Change {
  return { kind: "put", table, key, value };
}

/** Deletes a record, if it exists. */
export function remove<K extends Key>(table: Table<K>, key: NoInfer<K>): Change {
  return { kind: "remove", table, key };
}

/** Lets the commit through only if the record still has this version; `undefined` means absent. */
export function unchanged<K extends Key>(
  table: Table<K>,
  key: NoInfer<K>,
  version: string | undefined,
): Change {
  return { kind: "check", table, key, version };
}

/**
 * A feature's door to the database: its own tables, and those it declares under `reads`.
 *
 * Requests take effect in the order made, so a read sees every commit started before it. Methods
 * reject with `UnavailableError` when the storage fails.
 */
export interface Store {
  get<K extends Key, V>(table: Table<K, V>, key: NoInfer<K>): Promise<V | undefined>;
  /** Like `get`, with the version. */
  entry<K extends Key, V>(table: Table<K, V>, key: NoInfer<K>): Promise<Entry<K, V> | undefined>;
  /** The records of a range, in key order. For ranges that may be large, use `iterate`. */
  scan<K extends Key, V>(table: Table<K, V>, range?: KeyRange<NoInfer<K>>): Promise<Entry<K, V>[]>;
  /** Like `scan`, but reads a page at a time. */
  iterate<K extends Key, V>(
    table: Table<K, V>,
    range?: KeyRange<NoInfer<K>>,
  ): AsyncIterable<Entry<K, V>>;
  /**
   * Applies all changes or none, whatever their number and size. Resolves with `true` once they
   * are on disk, or with `false` if an {@link unchanged} check did not hold.
   */
  commit(changes: readonly Change[]): Promise<boolean>;
  /** Deletes a range, in steps that are not atomic together. Resolves with the count. */
  clear<K extends Key>(table: Table<K>, range?: KeyRange<NoInfer<K>>): Promise<number>;
}
