import type { LinkStatus } from "../../actors/contract/mod.ts";
import { LruMap } from "../../actors/lib/lru.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { CoreOptions } from "../options.ts";
import type { Parcel } from "../routing/outlet.ts";
import { Timer } from "../timers.ts";
import { keyOf, type Pair } from "./dialback.ts";
import type { LinkFailure } from "./failure.ts";

const FIRST_BACK_OFF_MS = 1000;
const LONGEST_BACK_OFF_MS = 60_000;
/** A failure longer ago than this says nothing about the next attempt. */
const FORGIVEN_AFTER_MS = 600_000;
const REMEMBERED_FAILURES = 10_000;
/** All queues together hold this many times `s2s_queue_limit`. */
const TOTAL_FACTOR = 16;
/** A queue this small is always allowed, so that full ones cannot crowd out a new link. */
const SMALL_QUEUE_BYTES = 32_768;

interface Queue extends Pair {
  parcels: Parcel[];
  bytes: number;
  since: number;
  /** Set while the back-off lasts. */
  readonly pause: Timer;
}

interface Setback {
  readonly at: number;
  readonly backOffMs: number;
  readonly summary: string;
}

/** What the waiting room needs of its owner. */
export interface Dialling {
  readonly options: CoreOptions;
  /** Makes a link, which then `collect`s the parcels. Never rejects. */
  dial(pair: Pair): Promise<LinkFailure | undefined>;
}

/** Holds stanzas while their link is being made, and spaces out the attempts. */
export class WaitingRoom {
  readonly #queues = new Map<string, Queue>();
  readonly #setbacks = new LruMap<string, Setback>(REMEMBERED_FAILURES);
  readonly #attempts = new Set<Promise<unknown>>();
  #bytes = 0;

  constructor(private readonly owner: Dialling) {}

  get statuses(): LinkStatus[] {
    return [...this.#queues].map(([key, { local, remote, since, pause, parcels }]) => ({
      ...{ kind: "server", direction: "out", local, remote } as const,
      state: pause.isSet ? "waiting" : "connecting",
      since,
      bidirectional: false,
      acknowledged: false,
      sent: 0,
      received: 0,
      queued: parcels.length,
      failure: this.#setbacks.get(key)?.summary,
    }));
  }

  add(parcel: Parcel): StanzaError | undefined {
    const { s2s_queue_limit, s2s_pending_limit } = this.owner.options;
    const pair = { local: parcel.from, remote: parcel.to };
    let queue = this.#queues.get(keyOf(pair));
    if (!queue && this.#queues.size >= s2s_pending_limit) {
      return new StanzaError("resource-constraint", { text: "Too many links are being made" });
    }
    const held = queue?.bytes ?? 0;
    const isCrowded = this.#bytes > s2s_queue_limit * TOTAL_FACTOR;
    if (held >= s2s_queue_limit || (isCrowded && held + parcel.text.length > SMALL_QUEUE_BYTES)) {
      return new StanzaError("resource-constraint", { text: `Too much waits for ${parcel.to}` });
    }
    queue ??= this.#open(pair);
    queue.parcels.push(parcel);
    queue.bytes += parcel.text.length;
    this.#bytes += parcel.text.length;
  }

  /** Hands over what waits for a pair, in order. An attempt that is under way goes on. */
  collect(pair: Pair): Parcel[] {
    const queue = this.#queues.get(keyOf(pair));
    if (!queue) return [];
    if (queue.pause.isSet) this.#queues.delete(keyOf(pair));
    queue.pause.clear();
    this.#bytes -= queue.bytes;
    queue.bytes = 0;
    return queue.parcels.splice(0);
  }

  /** The peer has shown that it is back, so the next attempt need not wait. */
  forgive(pair: Pair): void {
    this.#setbacks.delete(keyOf(pair));
    const queue = this.#queues.get(keyOf(pair));
    if (queue?.pause.isSet) void this.#attempt(queue);
  }

  /** Resolves when the attempts that are under way have ended. */
  async attemptsEnded(): Promise<void> {
    await Promise.all(this.#attempts);
  }

  /** Hands over everything, since the server stops. */
  abandon(): Parcel[] {
    return [...this.#queues.values()].flatMap((queue) => this.collect(queue));
  }

  #open(pair: Pair): Queue {
    const queue = { ...pair, parcels: [], bytes: 0, since: Date.now(), pause: new Timer() };
    this.#queues.set(keyOf(pair), queue);
    const setback = this.#setbacks.get(keyOf(pair));
    const waitMs = setback ? setback.at + setback.backOffMs - performance.now() : 0;
    if (waitMs > 0) queue.pause.set(waitMs, () => this.#attempt(queue));
    else void this.#attempt(queue);
    return queue;
  }

  async #attempt(queue: Queue): Promise<void> {
    const key = keyOf(queue);
    queue.pause.clear();
    queue.since = Date.now();
    const attempt = this.owner.dial({ local: queue.local, remote: queue.remote });
    this.#attempts.add(attempt);
    const failure = await attempt;
    this.#attempts.delete(attempt);
    const left = this.collect(queue);
    this.#queues.delete(key);
    if (failure) this.#noteSetback(key, failure);
    for (const parcel of left) {
      // Without a failure, these came back from a link that ended as soon as it was made.
      const error = failure ? failure.toStanzaError(queue.remote) : this.add(parcel);
      if (error) parcel.bounce(error);
    }
  }

  #noteSetback(key: string, { summary }: LinkFailure): void {
    const at = performance.now();
    const last = this.#setbacks.get(key);
    const backOffMs = last && at - last.at < FORGIVEN_AFTER_MS
      ? Math.min(last.backOffMs * 2, LONGEST_BACK_OFF_MS)
      : FIRST_BACK_OFF_MS;
    this.#setbacks.set(key, { at, backOffMs, summary });
  }
}
