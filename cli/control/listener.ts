/** The server's end of the control socket. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Output } from "../stdio.ts";
import { answerCall, type Caller } from "./calls.ts";
import { type ControlReply, type ControlRequest, JsonLines } from "./protocol.ts";
import { listenOnSocket, removeSocket } from "./socket.ts";

const MOST_CONNECTIONS = 64;
const GRACE_MS = 5000;
const ACCEPT_RETRY_MS = 100;

/** What is behind the socket. */
export interface Performer extends Pick<Caller, "call"> {
  /** Carries out a request, and resolves with the exit code. Never rejects. */
  perform(request: ControlRequest, output: Output): Promise<number>;
}

type Peer = JsonLines<ControlRequest, ControlReply>;

/** Listens from before the server starts, so that early callers wait and a second server fails. */
export class ControlListener {
  readonly #dataPath: string;
  readonly #listener: Deno.Listener;
  readonly #performer = Promise.withResolvers<Performer | undefined>();
  readonly #peers = new Set<Peer>();
  readonly #running = new Set<Promise<void>>();
  readonly #accepting: Promise<void>;
  #closed = false;

  /** The caller holds the data lock. */
  static async open(dataPath: string): Promise<ControlListener> {
    return new ControlListener(dataPath, await listenOnSocket(dataPath));
  }

  private constructor(dataPath: string, listener: Deno.Listener) {
    this.#dataPath = dataPath;
    this.#listener = listener;
    this.#accepting = this.#accept();
  }

  /** Starts to take requests. */
  serve(performer: Performer): void {
    this.#performer.resolve(performer);
  }

  /** Stops listening, and gives the commands in progress a moment to finish. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#performer.resolve(undefined);
    this.#listener.close();
    await this.#accepting;
    const grace = Promise.withResolvers<void>();
    const timer = setTimeout(grace.resolve, GRACE_MS);
    await Promise.race([Promise.all(this.#running), grace.promise]);
    clearTimeout(timer);
    for (const peer of this.#peers) peer.close();
    await removeSocket(this.#dataPath);
  }

  async #accept(): Promise<void> {
    while (!this.#closed) {
      try {
        const connection = await this.#listener.accept();
        // A caller that is not greeted tries again.
        if (this.#peers.size >= MOST_CONNECTIONS) connection.close();
        else void this.#converse(new JsonLines(connection));
      } catch {
        // Out of file descriptors, most likely, and that passes.
        if (!this.#closed) await sleep(ACCEPT_RETRY_MS);
      }
    }
  }

  async #converse(peer: Peer): Promise<void> {
    this.#peers.add(peer);
    try {
      const performer = await this.#performer.promise;
      if (!performer || this.#closed) return;
      peer.send({ kind: "ready" });
      let request = await peer.receive();
      while (request?.kind === "call") {
        peer.send(await answerCall(request, performer));
        request = await peer.receive();
      }
      if (!request) return;
      const running = answer(peer, request, performer);
      this.#running.add(running);
      await running;
      this.#running.delete(running);
    } finally {
      this.#peers.delete(peer);
      peer.close();
    }
  }
}

async function answer(peer: Peer, request: ControlRequest, performer: Performer): Promise<void> {
  const output: Output = (stream, line) => peer.send({ kind: "line", stream, line });
  const code = await performer.perform(request, output);
  peer.send({ kind: "exit", code });
  await peer.flush();
}
