/**
 * The rows that say which nodes there are and what each owns. All times are the database's. No
 * transaction spans two statements, so a node that is paused holds no row lock.
 */

import type { Admittance, ClusterRows, Heartbeat, NodeRow } from "../../actors/contract/cluster.ts";
import type { Memory } from "../../actors/contract/context.ts";
import { randomId } from "../../xmpp/ids.ts";
import { connect, type Sql } from "./connect.ts";
import { createSchema, raiseWriterEpoch, WRITER_LOCK } from "./schema.ts";

const NODE_KEY = "node";

/** One node's dealings with those rows, on a connection that no commit holds up. */
export class NodeRows {
  readonly #sql: Sql;
  readonly #leaseSeconds: number;
  #locked = false;

  /** `memory` keeps the node's id over a restart of the storage actor. */
  constructor(url: URL, leaseMs: number, private readonly memory: Memory) {
    this.#sql = connect(url, "tercet heartbeat", () => this.#locked = false);
    this.#leaseSeconds = leaseMs / 1000;
  }

  /** Absent until it first joins. */
  get node(): number | undefined {
    return this.memory.get(NODE_KEY);
  }

  async prepare(): Promise<void> {
    await this.#lock();
    await createSchema(this.#sql);
  }

  async join(
    { host, pid, version }: Pick<NodeRow, "host" | "pid" | "version">,
  ): Promise<Admittance> {
    const sql = this.#sql;
    await this.#lock();
    await this.leave();
    await raiseWriterEpoch(sql);
    const [{ id: cluster, secret }] = await sql<{ id: string; secret: string }[]>`
      insert into tercet_cluster (id, secret) values (${randomId(8)}, ${randomId(43)})
      on conflict (only_row) do update set only_row = true returning id, secret`;
    const [{ id: node }] = await sql<{ id: number }[]>`
      insert into tercet_nodes (host, pid, version, expires)
      values (${host}, ${pid}, ${version}, now() + make_interval(secs => ${this.#leaseSeconds}))
      returning id`;
    this.memory.set(NODE_KEY, node);
    return { node, cluster, secret };
  }

  /**
   * After an outage of the database or the bus, all rows have run out and no node is to blame. So
   * only a node that has itself renewed steadily for a whole lease time deletes the others' rows.
   */
  async renew({ phase, offers, keep, claim }: Heartbeat): Promise<ClusterRows | undefined> {
    const sql = this.#sql;
    const node = this.node ?? 0;
    const lease = () => sql`make_interval(secs => ${this.#leaseSeconds})`;
    const names = (list: readonly string[]) =>
      sql`select json_array_elements_text(${JSON.stringify(list)}::text::json)`;
    await this.#lock();
    const [renewed] = await sql<{ steady: boolean }[]>`
      with given_up as (
        delete from tercet_leases where node = ${node} and actor not in (${names(keep)})
      )
      update tercet_nodes set
        phase = ${phase}, offers = ${JSON.stringify(offers)}::text::json,
        steady_since = case when expires - ${lease()} / 2 < now() then now() else steady_since end,
        expires = now() + ${lease()}
      where id = ${node} returning steady_since < now() - ${lease()} as steady`;
    if (!renewed) return undefined;
    if (renewed.steady) await sql`delete from tercet_nodes where expires < now()`;
    if (claim.length > 0) {
      await sql`
        insert into tercet_leases (actor, node)
        select actor, ${node} from (${names(claim)}) as claims (actor) order by actor
        on conflict do nothing`;
    }
    const [rows] = await sql<ClusterRows[]>`
      select
        (select coalesce(json_agg(n order by id), '[]') from (
          select id, host, pid, version, phase, offers from tercet_nodes
        ) n) as nodes,
        (select coalesce(json_agg(l order by actor), '[]') from tercet_leases l) as leases`;
    return rows.nodes.some(({ id }) => id === node) ? rows : undefined;
  }

  async exists(): Promise<boolean> {
    const rows = await this.#sql`select from tercet_nodes where id = ${this.node ?? 0}`;
    return rows.length > 0;
  }

  async leave(): Promise<void> {
    await this.#sql`delete from tercet_nodes where id = ${this.node ?? 0}`;
  }

  close(): Promise<void> {
    return this.#sql.end({ timeout: 1 });
  }

  async #lock(): Promise<void> {
    if (this.#locked) return;
    [{ locked: this.#locked }] = await this.#sql<{ locked: boolean }[]>`
      select pg_try_advisory_lock_shared(${WRITER_LOCK}::bigint) as locked`;
    if (!this.#locked) throw new Error("A Tercet that is no node of the cluster is using it");
  }
}
