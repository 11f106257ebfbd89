/** XMPP over WebSocket (RFC 7395). */

import type { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import { WebSocket, WebSocketServer } from "ws";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Peer } from "./networks.ts";
import { CLOSE_GRACE_MS, flushSoon, type Transport, type TransportListener } from "./transport.ts";

const MESSAGE_TOO_BIG = 1009;
const NORMAL_CLOSURE = 1000;
/** Frame headers, and the control frames that may come between fragments. */
const FRAMING_ALLOWANCE = 4096;

/** Gives the stream a chance to send its error before the library closes an oversized message. */
class XmppWebSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    if (code === MESSAGE_TOO_BIG) this.emit("oversized");
    super.close(code, reason);
  }
}

/** What is known of a connection before its upgrade. */
export interface Upgrade {
  readonly request: IncomingMessage;
  readonly socket: Duplex;
  readonly head: Buffer;
  readonly peer: Peer;
  readonly secure: boolean;
  readonly largestFrame: number;
}

/** Completes the handshake and hands over the transport, or refuses the request. */
export function upgradeToWebSocket(upgrade: Upgrade, accept: (transport: Transport) => void): void {
  const { request, socket, head } = upgrade;
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: upgrade.largestFrame,
    // The XML parser checks it, and answers with the right stream error.
    skipUTF8Validation: true,
    handleProtocols: () => "xmpp",
    WebSocket: XmppWebSocket as typeof WebSocket,
  });
  server.handleUpgrade(request, socket, head, (webSocket) => {
    accept(new WebSocketTransport(webSocket, upgrade));
  });
}

class WebSocketTransport implements Transport {
  readonly framed = true;
  readonly peer: Peer;
  readonly secure: boolean;
  frameLimit = Infinity;
  readonly #socket: Duplex;
  #corked = false;
  #bytesOfFrame = 0;
  #lastSend = Promise.resolve(true);

  constructor(private readonly webSocket: WebSocket, { socket, peer, secure }: Upgrade) {
    this.#socket = socket;
    this.peer = peer;
    this.secure = secure;
  }

  get unread(): number {
    return this.webSocket.bufferedAmount;
  }

  listen(listener: TransportListener): void {
    const tooBig = (): void => {
      listener.violated(new StreamError("policy-violation", "The stanza is too large"));
    };
    this.webSocket.on("message", (bytes: Buffer, isBinary) => {
      this.#bytesOfFrame = -Infinity;
      if (isBinary) {
        listener.violated(new StreamError("bad-format", "Only text frames are allowed"));
      } else listener.data(bytes);
    });
    // Runs after the library has seen the chunk, so it counts only chunks that ended no message.
    this.#socket.on("data", (chunk: Buffer) => {
      this.#bytesOfFrame = Math.max(0, this.#bytesOfFrame + chunk.length);
      if (this.#bytesOfFrame > this.frameLimit + FRAMING_ALLOWANCE) tooBig();
    });
    this.webSocket.on("ping", () => this.#bytesOfFrame = -Infinity);
    this.webSocket.on("pong", () => this.#bytesOfFrame = -Infinity);
    this.webSocket.on("oversized", tooBig);
    this.webSocket.on("error", () => this.close());
    this.webSocket.once("close", () => listener.ended());
  }

  write(text: string): void {
    if (this.webSocket.readyState !== WebSocket.OPEN) return;
    if (!this.#corked) {
      this.#corked = true;
      this.#socket.cork();
      flushSoon(this);
    }
    this.#lastSend = new Promise((resolve) =>
      this.webSocket.send(text, (error) => resolve(!error))
    );
  }

  flush(): void {
    this.#corked = false;
    this.#socket.uncork();
  }

  async flushed(): Promise<boolean> {
    return this.webSocket.readyState === WebSocket.OPEN && await this.#lastSend;
  }

  pause(): void {
    this.webSocket.pause();
  }

  resume(): void {
    this.webSocket.resume();
  }

  close(): void {
    if (this.webSocket.readyState === WebSocket.CLOSED) return;
    const timer = setTimeout(() => this.destroy(), CLOSE_GRACE_MS);
    this.webSocket.once("close", () => clearTimeout(timer));
    this.webSocket.resume();
    this.webSocket.close(NORMAL_CLOSURE);
  }

  destroy(): void {
    this.webSocket.terminate();
  }
}
