import { deserialize, serialize } from "node:v8";
import { type Failure, toError, toFailure } from "../../actors/contract/failure.ts";
import { type Call, UnavailableError } from "../../actors/contract/mod.ts";
import type { Progress } from "../../actors/contract/protocol.ts";
import { type Carrier, Link } from "./link.ts";

/** The node left the cluster before it answered. It may have done what it was asked. */
export class NodeGone extends UnavailableError {}

/** Serves a call of another node. It runs at once, in the order in which the calls were made. */
export type Handler<Request, Answer> = (
  request: Request,
  peer: Peer,
  report: (progress: Progress) => void,
) => Answer | Promise<Answer>;

/** What a peer needs of the set that it belongs to. */
export interface PeerHost {
  readonly isOnBus: boolean;
  handlerOf(name: string): Handler<unknown, unknown> | undefined;
  flushSoon(): void;
  reportFault(error: unknown): void;
}

/** A call has a name for its kind. Its id is 0 if no answer is wanted. */
type Item =
  | readonly [name: string, id: number, request: unknown]
  | readonly [kind: typeof ANSWER, id: number, value: unknown]
  | readonly [kind: typeof FAILURE, id: number, failure: Failure]
  | readonly [kind: typeof PROGRESS, id: number, progress: Progress];

interface OpenCall extends PromiseWithResolvers<unknown> {
  readonly onProgress?: (progress: Progress) => void;
}

const ANSWER = 0;
const FAILURE = 1;
const PROGRESS = 2;
/** About a third of the lease time. */
const SILENT_TICKS = 6;

/** Another node: typed calls both ways, one packet for each turn. */
export class Peer {
  readonly link: Link<readonly Item[]>;
  /** It has told us all that it knew when it first saw us. */
  greeted = false;
  /** It is leaving, and all that it had to tell has arrived. */
  saidGoodbye = false;
  readonly #gone = new AbortController();
  readonly #open = new Map<number, OpenCall>();
  #batch: Item[] = [];
  #lastId = 0;

  constructor(readonly id: number, carrier: Carrier, private readonly host: PeerHost) {
    this.link = new Link(carrier, (packet) => {
      for (const item of deserialize(packet) as Item[]) this.#receive(item);
    });
  }

  /** Whether what is sent now is likely to arrive soon. It is queued either way. */
  get isReachable(): boolean {
    return this.link.silence < SILENT_TICKS && this.host.isOnBus;
  }

  /** Aborts when it has left the cluster. */
  get gone(): AbortSignal {
    return this.#gone.signal;
  }

  tell<Request>({ name }: Call<Request, unknown>, request: NoInfer<Request>): void {
    this.#send([name, 0, request]);
  }

  /** The request of this call, if it was the last thing told and has not left yet. */
  justTold<Request>({ name }: Call<Request, unknown>): Request | undefined {
    const last = this.#batch.at(-1);
    return last?.[0] === name ? last[2] as Request : undefined;
  }

  /** Settles when the node answers or leaves the cluster, however long that takes. */
  ask<Request, Answer>(
    { name }: Call<Request, Answer>,
    request: NoInfer<Request>,
    onProgress?: (progress: Progress) => void,
  ): Promise<Answer> {
    if (this.gone.aborted) return Promise.reject(this.#goneError());
    const call = { ...Promise.withResolvers<unknown>(), onProgress };
    this.#open.set(++this.#lastId, call);
    this.#send([name, this.#lastId, request]);
    return call.promise as Promise<Answer>;
  }

  flush(): void {
    const batch = this.#batch;
    if (batch.length === 0) return;
    this.#batch = [];
    this.link.send(serialize(batch), batch);
  }

  /** Fails the open calls. Returns a function that picks among what may not have arrived. */
  close(): Unconfirmed {
    const items = [...this.link.close().flat(), ...this.#batch.splice(0)];
    this.#gone.abort();
    for (const call of this.#open.values()) call.reject(this.#goneError());
    this.#open.clear();
    return <Request>({ name }: Call<Request, unknown>) =>
      items.filter(([kind]) => kind === name).map((item) => item[2] as Request);
  }

  #send(item: Item): void {
    if (!this.gone.aborted && this.#batch.push(item) === 1) this.host.flushSoon();
  }

  #receive(item: Item): void {
    const [kind, id, content] = item;
    if (typeof kind === "string") return this.#serve(kind, id, content);
    const call = this.#open.get(id);
    if (kind === PROGRESS) return call?.onProgress?.(content);
    this.#open.delete(id);
    if (kind === ANSWER) call?.resolve(content);
    else call?.reject(toError(content));
  }

  #serve(name: string, id: number, request: unknown): void {
    try {
      const handler = this.host.handlerOf(name);
      if (!handler) throw new UnavailableError(`Cannot serve "${name}": the versions differ`);
      const outcome = handler(request, this, (progress) => this.#send([PROGRESS, id, progress]));
      if (!(outcome instanceof Promise)) return this.#answer(id, outcome);
      outcome.then((value) => this.#answer(id, value), (error) => this.#fail(id, error));
    } catch (error) {
      this.#fail(id, error);
    }
  }

  #answer(id: number, value: unknown): void {
    if (id !== 0) this.#send([ANSWER, id, value]);
  }

  #fail(id: number, error: unknown): void {
    if (id === 0) this.host.reportFault(error);
    else this.#send([FAILURE, id, toFailure(error)]);
  }

  #goneError(): NodeGone {
    return new NodeGone(`Node ${this.id} has left the cluster`);
  }
}

/** Gives the requests of one call that a node which is gone never confirmed. */
export type Unconfirmed = <Request>(call: Call<Request, unknown>) => Request[];
