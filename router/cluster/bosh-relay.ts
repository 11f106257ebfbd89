import type { HttpPeer } from "../../actors/contract/mod.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Body, Reply } from "../net/bosh/body.ts";
import { boshBroken, boshRequest } from "./messages.ts";
import type { Peer } from "./peer.ts";
import type { Peers } from "./peers.ts";

/** Takes a request, and answers it now or later. */
export type BoshServer = (body: Body, reply: Reply, client: HttpPeer) => void;

/** A BOSH session stays on the node that made it, and any other passes its requests there. */
export class BoshRelay {
  /** Set once this node has had a BOSH request of its own. */
  serve?: BoshServer;
  /** What to call if a request's connection breaks, by the node that has that connection. */
  readonly #open = new Map<Peer, Map<number, () => void>>();
  #lastId = 0;

  constructor(private readonly peers: Peers) {
    peers.on(boshRequest, ({ id, attrs, frames, fault, client }, peer) => {
      const body = { attrs, frames, fault: fault && new StreamError(fault.condition, fault.text) };
      return this.#take(id, body, client, peer);
    });
    peers.on(boshBroken, (id, peer) => this.#open.get(peer)?.get(id)?.());
  }

  /** What the ids of this node's sessions start with. */
  get sidPrefix(): string {
    return `${this.peers.self}.`;
  }

  /** The other node that has this session. */
  holderOf(sid = ""): Peer | undefined {
    return this.peers.get(Number(/^(\d+)\./.exec(sid)?.[1]));
  }

  /** Resolves with the answer, or with nothing if the session is gone. */
  async forward(
    holder: Peer,
    { attrs, frames, fault: error }: Body,
    reply: Reply,
    client: HttpPeer,
  ): Promise<string | undefined> {
    const id = ++this.#lastId;
    const fault = error && { condition: error.condition, text: error.text };
    let isAnswered = false;
    reply.once("close", () => isAnswered || holder.tell(boshBroken, id));
    const request = { id, attrs, frames, fault, client };
    const answer = await holder.ask(boshRequest, request).catch(() => undefined);
    isAnswered = true;
    return answer;
  }

  forget(peer: Peer): void {
    for (const broken of this.#open.get(peer)?.values() ?? []) broken();
    this.#open.delete(peer);
  }

  async #take(id: number, body: Body, client: HttpPeer, peer: Peer): Promise<string | undefined> {
    if (!this.serve) return undefined;
    const open = this.#open.get(peer) ?? new Map<number, () => void>();
    const { promise, resolve } = Promise.withResolvers<string | undefined>();
    const reply: Reply = {
      end: resolve,
      once: (_, onClose) =>
        open.set(id, () => {
          onClose();
          resolve(undefined);
        }),
    };
    this.#open.set(peer, open);
    this.serve(body, reply, client);
    return await promise.finally(() => open.delete(id));
  }
}
