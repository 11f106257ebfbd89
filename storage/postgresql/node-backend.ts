/** PostgreSQL as the back end of one node among several. */

import type { Span } from "../../actors/contract/store-protocol.ts";
import { randomId } from "../../xmpp/ids.ts";
import type { Backend, Batch, Snapshot, Writes } from "../backend.ts";
import { connect, type Sql } from "./connect.ts";
import type { NodeRows } from "./node-rows.ts";
import { getRecord, scanRecords, writeRecords } from "./records.ts";
import { endNamesakes } from "./schema.ts";
import { openSnapshot } from "./snapshot.ts";

/**
 * Every commit locks the node's row, which its leases cannot outlive. So a commit is either done
 * before another node can take over, or refused.
 */
export class NodeBackend implements Backend {
  readonly versionTag = randomId(8);
  readonly #name = `tercet node ${this.versionTag}`;
  readonly #sql: Sql;
  #interrupted = false;

  constructor(private readonly url: URL, private readonly rows: NodeRows) {
    this.#sql = connect(url, this.#name, () => this.#interrupted = true);
  }

  async get(key: string): Promise<string | undefined> {
    await this.#recover();
    return await getRecord(this.#sql, key);
  }

  async scan(span: Span): Promise<Batch> {
    await this.#recover();
    return await scanRecords(this.#sql, span);
  }

  async commit(writes: Writes): Promise<void> {
    const sql = this.#sql;
    const { node } = this.rows;
    await this.#recover();
    // Before the first join no actor runs, and only the format version is written.
    const permit = node === undefined
      ? sql`select`
      : sql`select from tercet_nodes where id = ${node} for key share`;
    if (!await writeRecords(sql, writes, permit)) throw new Error("This node has lost its leases");
  }

  snapshot(): Promise<Snapshot> {
    return openSnapshot(this.url);
  }

  async close(): Promise<void> {
    await Promise.all([this.#sql.end({ timeout: 1 }), this.rows.close()]);
  }

  async #recover(): Promise<void> {
    if (!this.#interrupted) return;
    await endNamesakes(this.#sql, this.#name);
    this.#interrupted = false;
  }
}
