import { dropBody, readBody } from "./messages.ts";
import type { Peer } from "./peer.ts";
import type { Peers } from "./peers.ts";

type Body = ReadableStream<Uint8Array>;

interface Offer {
  readonly body: Body;
  readonly peer: Peer;
  reader?: ReadableStreamDefaultReader<Uint8Array>;
}

/** HTTP bodies between nodes. The reader asks for each chunk, so none piles up on the way. */
export class Bodies {
  readonly #offers = new Map<number, Offer>();
  #lastId = 0;

  constructor(peers: Peers) {
    peers.on(readBody, (id) => this.#read(id));
    peers.on(dropBody, (id) => this.#drop(id));
  }

  /** Returns the number by which the peer can read it. */
  offer(body: Body | null, peer: Peer): number | undefined {
    if (!body) return undefined;
    this.#offers.set(++this.#lastId, { body, peer });
    if (peer.gone.aborted) this.#drop(this.#lastId);
    return this.#lastId;
  }

  /** Takes an offer back. A body that nobody began to read can be offered again. */
  withdraw(id: number | undefined): void {
    if (id !== undefined) this.#offers.delete(id);
  }

  open(id: number | undefined, peer: Peer): Body | null {
    if (id === undefined) return null;
    return new ReadableStream({
      async pull(controller) {
        const chunk = await peer.ask(readBody, id);
        // A copy, since a view would take the whole packet into a worker.
        if (chunk) controller.enqueue(new Uint8Array(chunk));
        else controller.close();
      },
      cancel: () => peer.tell(dropBody, id),
    }, { highWaterMark: 0 });
  }

  /** Ends the bodies that a node which is gone was reading. */
  forget(peer: Peer): void {
    for (const [id, offer] of this.#offers) if (offer.peer === peer) this.#drop(id);
  }

  async #read(id: number): Promise<Uint8Array | undefined> {
    const offer = this.#offers.get(id);
    if (!offer) throw new Error("Cannot read a body: it is no longer offered");
    let chunk: Uint8Array | undefined;
    try {
      chunk = (await (offer.reader ??= offer.body.getReader()).read()).value;
      return chunk;
    } finally {
      if (!chunk) this.#offers.delete(id);
    }
  }

  #drop(id: number): void {
    const offer = this.#offers.get(id);
    this.#offers.delete(id);
    (offer?.reader ?? offer?.body)?.cancel().catch(() => {});
  }
}
