import { setImmediate } from "node:timers";
import type { Call } from "../../actors/contract/mod.ts";
import { waitAtMost } from "../timers.ts";
import type { Bus } from "./bus.ts";
import { senderOf } from "./link.ts";
import { type Handler, Peer, type PeerHost, type Unconfirmed } from "./peer.ts";

/** How long a question to all nodes waits for the slowest. */
const GATHER_MS = 5000;

/** What the set of peers needs of its node. */
export interface PeersHost {
  /** A node whose lease has run out neither speaks nor listens. */
  isLeased(): boolean;
  /** A frame came from a node that is newer than the last rows that were read. */
  strangerSpoke(): void;
  joined(peer: Peer): void;
  left(peer: Peer, unconfirmed: Unconfirmed): void;
  reportFault(error: unknown): void;
}

/** The other nodes. Only the database's rows make a node one of them. */
export class Peers implements PeerHost {
  /** This node's id. */
  self = 0;
  readonly #peers = new Map<number, Peer>();
  readonly #handlers = new Map<string, Handler<unknown, unknown>>();
  #bus?: Bus;
  #newest = 0;
  #flushDue = false;

  constructor(private readonly host: PeersHost) {}

  get all(): Peer[] {
    return [...this.#peers.values()];
  }

  get isOnBus(): boolean {
    return this.#bus?.connected === true && this.host.isLeased();
  }

  get(id: number): Peer | undefined {
    return this.#peers.get(id);
  }

  /** Goes on under a new id, with no peers. */
  begin(bus: Bus, cluster: string, self: number): void {
    this.#bus = bus;
    this.self = self;
    bus.listen(cluster, self, (frame) => this.#receive(frame));
  }

  /** Makes these nodes the peers. */
  follow(ids: readonly number[]): void {
    for (const peer of this.all.filter(({ id }) => !ids.includes(id))) {
      this.#peers.delete(peer.id);
      this.host.left(peer, peer.close());
    }
    for (const id of ids) {
      this.#newest = Math.max(this.#newest, id);
      if (id !== this.self && !this.#peers.has(id)) this.#add(id, this.#bus!);
    }
  }

  on<Request, Answer>(call: Call<Request, Answer>, handler: Handler<Request, Answer>): void {
    this.#handlers.set(call.name, handler as Handler<unknown, unknown>);
  }

  tellAll<Request>(call: Call<Request, unknown>, request: NoInfer<Request>): void {
    for (const peer of this.#peers.values()) peer.tell(call, request);
  }

  /** Asks all, and returns the answers of those that can be reached and answer in time. */
  async gather<Request, Answer>(
    call: Call<Request, Answer>,
    request: NoInfer<Request>,
  ): Promise<Answer[]> {
    const answers: Answer[] = [];
    const awaited: Promise<unknown>[] = [];
    for (const peer of this.#peers.values()) {
      const answered = peer.ask(call, request).then((answer) => answers.push(answer), () => {});
      if (peer.isReachable) awaited.push(answered);
    }
    await waitAtMost(GATHER_MS, Promise.all(awaited));
    return [...answers];
  }

  handlerOf(name: string): Handler<unknown, unknown> | undefined {
    return this.#handlers.get(name);
  }

  reportFault(error: unknown): void {
    this.host.reportFault(error);
  }

  /** All peers' packets leave together, so that what one does next cannot overtake another's. */
  flushSoon(): void {
    if (this.#flushDue) return;
    this.#flushDue = true;
    setImmediate(() => {
      this.#flushDue = false;
      for (const peer of this.#peers.values()) peer.flush();
    });
  }

  #add(id: number, bus: Bus): void {
    const publish = (frame: Uint8Array): void => {
      if (this.isOnBus) bus.publish(id, frame);
    };
    const peer = new Peer(id, { sender: this.self, frameLimit: bus.frameLimit, publish }, this);
    this.#peers.set(id, peer);
    this.host.joined(peer);
  }

  #receive(frame: Uint8Array): void {
    const sender = senderOf(frame);
    if (sender === undefined || !this.host.isLeased()) return;
    try {
      if (sender > this.#newest) this.host.strangerSpoke();
      else this.#peers.get(sender)?.link.receive(frame);
    } catch (error) {
      this.reportFault(error);
    }
  }
}
