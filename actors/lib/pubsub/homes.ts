/** The nodes of each service or account, in memory and on disk. */

import { type Change, put, remove } from "../../contract/mod.ts";
import { KeyedQueue } from "../keyed-queue.ts";
import { quote, refusal } from "./errors.ts";
import type { Node } from "./model.ts";
import type { Limits, Realm } from "./realm.ts";

/** In characters of JSON. */
const CACHE_WEIGHT = 16 * 1024 * 1024;
const EMPTY_HOME_WEIGHT = 400;

/** The nodes at one address. Use it only inside {@link Homes.open}. */
export class Home {
  readonly #nodes = new Map<string, Node>();
  #itemBytes = 0;
  /** The size of the node records. */
  weight = EMPTY_HOME_WEIGHT;
  /** A commit failed, so only the store knows the truth. */
  stale = false;

  constructor(readonly realm: Realm, readonly address: string, nodes: readonly Node[]) {
    for (const node of nodes) this.#note(node.name, node);
  }

  get nodes(): ReadonlyMap<string, Node> {
    return this.#nodes;
  }

  get limits(): Limits {
    return this.realm.limits(this.address);
  }

  /** Stores a node together with other changes, unless it grows beyond a quota. */
  async save(node: Node, also: readonly Change[] = []): Promise<Node> {
    this.#checkRoom(node);
    await this.#commit([put(this.realm.tables.nodes, [this.address, node.name], node), ...also]);
    this.#note(node.name, node);
    return node;
  }

  /** Removes a node together with other changes. */
  async drop({ name }: Node, also: readonly Change[]): Promise<void> {
    await this.#commit([remove(this.realm.tables.nodes, [this.address, name]), ...also]);
    this.#note(name, undefined);
  }

  #checkRoom(node: Node): void {
    const { nodes, bytes } = this.limits;
    const before = this.#nodes.get(node.name);
    if (!before && this.#nodes.size >= nodes) {
      const text = `Cannot create ${quote(node.name)}: ${this.address} can have ${nodes} nodes`;
      throw refusal("policy-violation", text, "max-nodes-exceeded");
    }
    // Counters are left out, so that one which gains a digit cannot block a removal.
    const growth = node.itemBytes - (before?.itemBytes ?? 0) + weightOf(node) - weightOf(before);
    if (growth > 0 && this.#itemBytes + this.weight + growth > bytes) {
      const text = `Cannot add to ${quote(node.name)}: ${this.address} can store ${bytes} bytes`;
      throw refusal("policy-violation", text);
    }
  }

  async #commit(changes: readonly Change[]): Promise<void> {
    try {
      await this.realm.context.store.commit(changes);
    } catch (error) {
      this.stale = true;
      throw error;
    }
  }

  #note(name: string, node: Node | undefined): void {
    const before = this.#nodes.get(name);
    this.#itemBytes += (node?.itemBytes ?? 0) - (before?.itemBytes ?? 0);
    this.weight += weightOf(node) - weightOf(before);
    if (node) this.#nodes.set(name, node);
    else this.#nodes.delete(name);
  }
}

function weightOf(node: Node | undefined): number {
  return node ? JSON.stringify([node.name, node.config, node.affiliations]).length : 0;
}

/** All homes of a feature. The recently used ones stay in memory. */
export class Homes {
  readonly #turns = new KeyedQueue();
  /** The least recently used comes first. A home is not here while it is open. */
  readonly #resting = new Map<string, Home>();
  #weight = 0;

  constructor(readonly realm: Realm) {}

  /** Runs a task that has one home to itself. It must not wait for another home. */
  open<Result>(address: string, task: (home: Home) => Result | Promise<Result>): Promise<Result> {
    return this.#turns.run(address, async () => {
      const home = this.#take(address) ?? await this.#load(address);
      try {
        return await task(home);
      } finally {
        if (!home.stale) this.#rest(home);
      }
    });
  }

  async #load(address: string): Promise<Home> {
    const { context, tables } = this.realm;
    const entries = await context.store.scan(tables.nodes, { prefix: [address] });
    return new Home(this.realm, address, entries.map(({ value }) => value));
  }

  #take(address: string): Home | undefined {
    const home = this.#resting.get(address);
    this.#resting.delete(address);
    this.#weight -= home?.weight ?? 0;
    return home;
  }

  #rest(home: Home): void {
    this.#resting.set(home.address, home);
    this.#weight += home.weight;
    if (this.#weight <= CACHE_WEIGHT) return;
    for (const address of this.#resting.keys()) {
      if (this.#weight <= CACHE_WEIGHT || address === home.address) return;
      this.#take(address);
    }
  }
}
