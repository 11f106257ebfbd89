/** Counts the shapes of each host's password hashes: all that SCRAM shows before a login. */

import type { ScramHash } from "../../xmpp/sasl/scram.ts";
import { type Change, put, remove, type Store } from "../contract/mod.ts";
import type { PasswordHashes } from "./messages.ts";
import { HASHES } from "./passwords.ts";
import { shapeCounts } from "./tables.ts";

/** How one variant looks. Its salt is so many random bytes or, from Prosody, a UUID's text. */
export interface VariantShape {
  readonly iterations: number;
  readonly salt: number | "uuid";
}

/** How an account's hashes look. */
export type Shape = Readonly<Partial<Record<ScramHash, VariantShape>>>;

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** The number of accounts with each shape, by host. */
export class Census {
  readonly #hosts = new Map<string, Map<string, number>>();

  /** Reads the stored counts. */
  static async load(store: Store): Promise<Census> {
    const census = new Census();
    for await (const { key: [host, shape], value } of store.iterate(shapeCounts)) {
      census.#count(host, shape, value);
    }
    return census;
  }

  /** Notes that an account's hashes were replaced, and returns the changes that store it. */
  replace(host: string, before?: PasswordHashes, after?: PasswordHashes): Change[] {
    const oldShape = before && describe(before);
    const newShape = after && describe(after);
    if (oldShape === newShape) return [];
    const changes: Change[] = [];
    if (oldShape) changes.push(this.#count(host, oldShape, -1));
    if (newShape) changes.push(this.#count(host, newShape, 1));
    return changes;
  }

  /** The variants that every account of a host has. */
  commonHashes(host: string): ScramHash[] {
    const shapes = this.#shapesOf(host);
    return HASHES.filter((hash) => shapes.every(([shape]) => shape[hash]));
  }

  /** The shape at a place from 0 to 1 among the host's accounts, if it has any. */
  shapeAt(host: string, place: number): Shape | undefined {
    const shapes = this.#shapesOf(host);
    let remaining = place * shapes.reduce((total, [, count]) => total + count, 0);
    for (const [shape, count] of shapes) {
      remaining -= count;
      if (remaining < 0) return shape;
    }
    return undefined;
  }

  /** Sorted, so that a place means the same after a restart. */
  #shapesOf(host: string): [Shape, number][] {
    const counts = [...this.#hosts.get(host) ?? []];
    counts.sort(([left], [right]) => left < right ? -1 : 1);
    return counts.map(([shape, count]) => [JSON.parse(shape), count]);
  }

  #count(host: string, shape: string, difference: number): Change {
    const counts = this.#hosts.get(host) ?? new Map<string, number>();
    this.#hosts.set(host, counts);
    const count = (counts.get(shape) ?? 0) + difference;
    if (count <= 0) {
      counts.delete(shape);
      return remove(shapeCounts, [host, shape]);
    }
    counts.set(shape, count);
    return put(shapeCounts, [host, shape], count);
  }
}

function describe(hashes: PasswordHashes): string {
  const shape: Partial<Record<ScramHash, VariantShape>> = {};
  for (const hash of HASHES) {
    const credentials = hashes[hash];
    if (!credentials) continue;
    const salt = atob(credentials.salt);
    shape[hash] = {
      iterations: credentials.iterations,
      salt: UUID.test(salt) ? "uuid" : salt.length,
    };
  }
  return JSON.stringify(shape);
}
