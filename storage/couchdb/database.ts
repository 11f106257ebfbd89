/** The few requests of CouchDB's HTTP API that Tercet makes. */

import { messageOf } from "../../actors/contract/log.ts";

const TIMEOUT_MS = 25_000;

export interface CouchDocument {
  readonly _id: string;
  readonly _rev?: string;
  readonly _deleted?: boolean;
  readonly [field: string]: unknown;
}

/** A row of `_all_docs`. For a key that was never there, it has no `value`. */
export interface CouchRow {
  readonly key: string;
  readonly value?: { readonly rev: string; readonly deleted?: boolean };
  readonly doc?: CouchDocument | null;
}

/** The document has another revision than the one given. */
export class CouchConflict extends Error {}

export class CouchDatabase {
  readonly #base: string;
  readonly #headers: Record<string, string> = { "content-type": "application/json" };

  constructor(url: URL) {
    this.#base = url.origin + url.pathname.replace(/\/$/, "");
    if (!url.username) return;
    const credentials = decodeURIComponent(`${url.username}:${url.password}`);
    this.#headers.authorization = `Basic ${new TextEncoder().encode(credentials).toBase64()}`;
  }

  /** Rejects if there is no such database, or no access to it. */
  async check(): Promise<void> {
    await this.#json("GET", "");
  }

  async rows(query: object): Promise<CouchRow[]> {
    return (await this.#json<{ rows: CouchRow[] }>("POST", "/_all_docs", query)).rows;
  }

  /** The id goes in the body, since a URL's length is limited. */
  async get(id: string): Promise<CouchDocument | undefined> {
    const [row] = await this.rows({ keys: [id], include_docs: true });
    return row.doc ?? undefined;
  }

  /** Writes each document by itself, and resolves with the new revisions. */
  async write(docs: readonly CouchDocument[]): Promise<string[]> {
    type Outcome = { rev?: string; error?: unknown; name?: string; reason?: string };
    const outcomes = await this.#json<Outcome[]>("POST", "/_bulk_docs", { docs });
    return outcomes.map(({ rev, error, name, reason }) => {
      if (rev && !error) return rev;
      if (error === "conflict" || name === "conflict") throw new CouchConflict("Update conflict");
      throw new Error(`CouchDB refused a document: ${reason ?? error}`);
    });
  }

  async #json<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(new Error("No answer in time")), TIMEOUT_MS);
    try {
      const response = await fetch(this.#base + path, {
        method,
        headers: this.#headers,
        body: body && JSON.stringify(body),
        signal: abort.signal,
      }).catch((error) => {
        throw new Error(`CouchDB is out of reach: ${messageOf(error.cause ?? error)}`);
      });
      const text = await response.text();
      // 202 means that too few copies are on disk.
      if (response.ok && response.status !== 202) return JSON.parse(text);
      throw new Error(`CouchDB answered ${response.status}: ${text.trim().slice(0, 200)}`);
    } finally {
      clearTimeout(timer);
    }
  }
}
