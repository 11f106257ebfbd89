/**
 * CouchDB as a back end. It has no transaction over several documents, so a commit is first written
 * whole into one, the journal, and then applied. Applying the last commit again changes nothing, so
 * that is done at each opening and after each failure.
 */

import type { Span } from "../../actors/contract/store-protocol.ts";
import type { Backend, Batch, Pair, Writes } from "../backend.ts";
import { CouchDatabase, type CouchDocument } from "./database.ts";
import { holding, idOf, keyOf, textOf } from "./documents.ts";
import { checkFidelity } from "./probe.ts";

const JOURNAL_ID = "tercet-journal";
const APPLY_STEP = 500;
const SCAN_ROWS = 250;
const SCAN_CHARACTERS = 4 * 1024 * 1024;

type JournalEntry = readonly [key: string, value: string | null];

export class CouchBackend implements Backend {
  readonly #database: CouchDatabase;
  /** The journal names its writer, so an earlier opener can tell that it has been replaced. */
  readonly #writer = crypto.randomUUID();
  #journalRevision?: string;
  #inDoubt = false;

  static async open(url: URL): Promise<CouchBackend> {
    const backend = new CouchBackend(new CouchDatabase(url));
    await backend.#database.check();
    await checkFidelity(backend.#database);
    await backend.#replay(await backend.#database.get(JOURNAL_ID));
    return backend;
  }

  private constructor(database: CouchDatabase) {
    this.#database = database;
  }

  async get(key: string): Promise<string | undefined> {
    await this.#recover();
    const doc = await this.#database.get(idOf(key));
    return doc && await textOf(this.#database, doc);
  }

  async scan({ start, end, reverse, limit }: Span): Promise<Batch> {
    await this.#recover();
    if (start >= end) return { pairs: [], more: false };
    const first = idOf(start);
    // CouchDB's bounds are inclusive. As "g" is beyond all hex, no id lies between this and `end`.
    const last = idOf(end).replace(/..$/, (byte) => `${hexBefore(byte)}g`);
    const wanted = Math.min(limit, SCAN_ROWS);
    const rows = await this.#database.rows({
      startkey: reverse ? last : first,
      endkey: reverse ? first : last,
      descending: reverse,
      limit: wanted,
      include_docs: true,
    });
    const pairs: Pair[] = [];
    let size = 0;
    for (const { key, doc } of rows) {
      if (size > SCAN_CHARACTERS) return { pairs, more: true };
      const text = await textOf(this.#database, doc!);
      pairs.push([keyOf(key), text]);
      size += text.length;
    }
    return { pairs, more: rows.length === wanted };
  }

  async commit(writes: Writes): Promise<void> {
    await this.#recover();
    await this.#perform([...writes].map(([key, value]) => [key, value ?? null]));
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  async #recover(): Promise<void> {
    if (!this.#inDoubt) return;
    const journal = await this.#database.get(JOURNAL_ID);
    if (journal?.writer !== this.#writer) throw displaced();
    await this.#replay(journal);
  }

  /** Writing the journal anew makes any request that is still on its way a conflict. */
  async #replay(journal: CouchDocument | undefined): Promise<void> {
    this.#journalRevision = journal?._rev;
    await this.#perform(journal ? JSON.parse(await textOf(this.#database, journal)) : []);
  }

  async #perform(entries: readonly JournalEntry[]): Promise<void> {
    this.#inDoubt = true;
    [this.#journalRevision] = await this.#database.write([{
      _id: JOURNAL_ID,
      _rev: this.#journalRevision,
      writer: this.#writer,
      ...holding(JSON.stringify(entries)),
    }]);
    for (let at = 0; at < entries.length; at += APPLY_STEP) {
      await this.#apply(entries.slice(at, at + APPLY_STEP));
    }
    this.#inDoubt = false;
  }

  async #apply(entries: readonly JournalEntry[]): Promise<void> {
    const keys = [...entries.map(([key]) => idOf(key)), JOURNAL_ID];
    const rows = await this.#database.rows({ keys });
    if (rows.at(-1)?.value?.rev !== this.#journalRevision) throw displaced();
    const docs = entries.flatMap(([, value], index): CouchDocument[] => {
      const current = rows[index].value;
      const identity = { _id: keys[index], _rev: current?.deleted ? undefined : current?.rev };
      if (value !== null) return [{ ...identity, ...holding(value) }];
      return identity._rev ? [{ ...identity, _deleted: true }] : [];
    });
    if (docs.length > 0) await this.#database.write(docs);
  }
}

function hexBefore(byte: string): string {
  return (parseInt(byte, 16) - 1).toString(16).padStart(2, "0");
}

function displaced(): Error {
  return new Error("The database was opened again, by another actor or server");
}
