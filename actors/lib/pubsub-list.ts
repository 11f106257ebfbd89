/**
 * Follows a pubsub node as a list of its item ids. The feature declares
 *
 *     hooks: { listEvent: { stage: "inbound", order: 50, onFailure: "pass", kinds: ["message"],
 *       to: ["host"], payload: [{ ns: "http://jabber.org/protocol/pubsub#event" }] } },
 *
 * and its actor answers that hook with {@link takeListEvent}.
 */

import {
  child,
  children,
  childText,
  type Element,
  elements,
  withAttrs,
  xml,
} from "../../xmpp/element.ts";
import { RSM_NS } from "../../xmpp/paging.ts";
import {
  type Context,
  type Envelope,
  messageOf,
  pass,
  replace,
  type Verdict,
} from "../contract/mod.ts";

const PUBSUB_NS = "http://jabber.org/protocol/pubsub";
const EVENT_NS = `${PUBSUB_NS}#event`;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
const REFRESH_MS = 3_600_000;
const MAX_ENTRIES = 1_000_000;
const MAX_ID_LENGTH = 1024;

/** Where a list's ids are kept. A `Set<string>` will do. */
export interface Entries {
  readonly size: number;
  add(id: string): unknown;
  delete(id: string): unknown;
}

/** Which node to follow. Addresses are prepared. */
export interface ListSource {
  /** The local host that subscribes. */
  readonly host: string;
  readonly service: string;
  readonly node: string;
  /** How often all items are fetched again. Default: hourly. */
  readonly refreshMs?: number;
}

/** One node's item ids, kept current. While the service is away, the last ones stay. */
export class PubsubList<E extends Entries = Set<string>> {
  /** Replaced by each fetch and purge, so do not keep it. */
  entries: E;
  /** When all items were last fetched, in Unix milliseconds. */
  fetchedAt?: number;
  /** Why the last attempt failed. */
  problem?: string;
  /** What events said during a fetch, which may be newer than its result. */
  #missed?: { purged: boolean; listed: Map<string, boolean> };
  #timer?: ReturnType<typeof setTimeout>;
  #stopped = false;

  constructor(
    private readonly context: Pick<Context, "request" | "log">,
    readonly source: ListSource,
    private readonly empty: () => E,
  ) {
    this.entries = empty();
  }

  /** Subscribes and fetches in the background. Call it once, and only on a serving server. */
  start(): void {
    this.#schedule(0, FIRST_RETRY_MS);
  }

  /** Stops fetching. The subscription stays, as another feature may follow the same node. */
  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  /** Applies a notification, and says whether it was about this list. */
  apply({ stanza, from, to }: Pick<Envelope, "stanza" | "from" | "to">): boolean {
    const { host, service, node } = this.source;
    if (from !== service || to !== host || stanza.attrs.type === "error") return false;
    const changes = elements(child(stanza, "event", EVENT_NS))
      .filter((change) => change.attrs.node === node);
    for (const change of changes) {
      if (change.name === "purge" || change.name === "delete") this.#purge();
      if (change.name !== "items") continue;
      for (const { name, attrs: { id } } of elements(change)) {
        if (id && (name === "item" || name === "retract")) this.#change(id, name === "item");
      }
    }
    return changes.length > 0;
  }

  #purge(): void {
    this.entries = this.empty();
    this.#missed &&= { purged: true, listed: new Map() };
  }

  #change(id: string, listed: boolean): void {
    if (id.length > MAX_ID_LENGTH) return;
    setListed(this.entries, id, listed);
    if (this.#missed && this.#missed.listed.size < MAX_ENTRIES) this.#missed.listed.set(id, listed);
  }

  #schedule(delayMs: number, retryMs: number): void {
    if (!this.#stopped) this.#timer = setTimeout(() => this.#refresh(retryMs), delayMs);
  }

  async #refresh(retryMs: number): Promise<void> {
    const { host, service, node, refreshMs = REFRESH_MS } = this.source;
    try {
      // A service that refuses the subscription may still hand out its items.
      const refusal = await this.#ask("set", xml("subscribe", { node, jid: host }))
        .then(() => undefined, (error: unknown) => error);
      await this.#fetch();
      if (refusal) throw refusal;
      this.problem = undefined;
      this.#schedule(refreshMs, FIRST_RETRY_MS);
    } catch (error) {
      const problem = messageOf(error);
      const level = problem === this.problem ? "debug" : "warn";
      this.context.log[level]("Cannot follow a list", { host, service, node, error: problem });
      this.problem = problem;
      this.#schedule(Math.min(retryMs, refreshMs), Math.min(retryMs * 2, LONGEST_RETRY_MS));
    }
  }

  async #fetch(): Promise<void> {
    this.#missed = { purged: false, listed: new Map() };
    try {
      const fetched = await this.#readPages();
      if (!this.#missed.purged) {
        for (const [id, listed] of this.#missed.listed) setListed(fetched, id, listed);
        this.entries = fetched;
      }
      this.fetchedAt = Date.now();
    } finally {
      this.#missed = undefined;
    }
  }

  async #readPages(): Promise<E> {
    const entries = this.empty();
    let after: string | undefined;
    for (let seen = 0; seen < MAX_ENTRIES && !this.#stopped;) {
      const paging = after ? [xml("set", { xmlns: RSM_NS }, xml("after", {}, after))] : [];
      const page = await this.#ask("get", xml("items", { node: this.source.node }), ...paging);
      const items = children(child(page, "items"), "item");
      for (const { attrs: { id } } of items) {
        if (id && id.length <= MAX_ID_LENGTH) setListed(entries, id, true);
      }
      seen += items.length;
      const set = child(page, "set", RSM_NS);
      const last = childText(set, "last");
      const isComplete = seen >= Number(childText(set, "count") ?? Infinity);
      if (items.length === 0 || !last || last === after || isComplete) break;
      after = last;
    }
    return entries;
  }

  async #ask(type: "get" | "set", ...request: Element[]): Promise<Element | undefined> {
    const { host: from, service: to } = this.source;
    const iq = xml("iq", { type, from, to }, xml("pubsub", { xmlns: PUBSUB_NS }, request));
    return child(await this.context.request(iq), "pubsub", PUBSUB_NS);
  }
}

/**
 * Shows a notification to the lists. One that they took goes on as a headline: other features may
 * follow the same node, and a headline that nobody handles is not bounced.
 */
export function takeListEvent(lists: Iterable<PubsubList<Entries>>, envelope: Envelope): Verdict {
  let taken = false;
  for (const list of lists) taken = list.apply(envelope) || taken;
  return taken ? replace(withAttrs(envelope.stanza, { type: "headline" })) : pass();
}

function setListed(entries: Entries, id: string, listed: boolean): void {
  if (!listed) entries.delete(id);
  else if (entries.size < MAX_ENTRIES) entries.add(id);
}
