/** The three transports, behind one interface. */

import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
// @ts-types="@types/ws"
import WebSocket from "ws";
import { withFlowControl } from "../../router/net/tls-flow.ts";
import { inTime } from "./wait.ts";

export type Transport = "starttls" | "direct" | "websocket";

/** How to connect. */
export interface LinkOptions {
  /** Default: `starttls`, which begins in plain text. */
  transport?: Transport;
  /** The domain to ask for. Default: the first of `hosts`. */
  host?: string;
  /** Another loopback address to come from, such as 127.0.0.2. Not for WebSocket. */
  localAddress?: string;
  /** For the WebSocket request. */
  headers?: Record<string, string>;
  /** Laid over the default TLS options. */
  tls?: tls.ConnectionOptions;
}

/** Where to connect. */
export interface Endpoint {
  host: string;
  port: number;
  /** The certificate to trust, as PEM. */
  certificate(): string;
}

export interface LinkEvents {
  /** A piece of the stream, or a whole WebSocket frame. */
  text(text: string): void;
  closed(): void;
}

/** An open connection. */
export interface Link {
  /** The TCP or TLS socket; none for WebSocket. */
  readonly socket?: net.Socket;
  write(data: string | Uint8Array): void;
  /** Does the TLS handshake on a plain connection. */
  upgrade(): Promise<void>;
  pause(): void;
  resume(): void;
  cut(): void;
}

const LOOPBACK = "127.0.0.1";

export function openLink(to: Endpoint, options: LinkOptions, events: LinkEvents): Promise<Link> {
  const open = options.transport === "websocket" ? openWebSocket : openSocket;
  return inTime(open(to, options, events), `a connection to port ${to.port}`);
}

async function openSocket(to: Endpoint, options: LinkOptions, events: LinkEvents): Promise<Link> {
  const decoder = new TextDecoder();
  const read = (bytes: Uint8Array): void => events.text(decoder.decode(bytes, { stream: true }));
  // A reset is one way for the server to close, and `close` follows every error.
  const watch = (socket: net.Socket): net.Socket =>
    socket.on("data", read).on("error", () => {}).on("close", events.closed);
  const { localAddress } = options;
  let socket = watch(net.connect({ host: LOOPBACK, port: to.port, localAddress }));
  await once(socket, "connect");
  socket.setNoDelay(true);

  async function upgrade(): Promise<void> {
    socket.off("data", read);
    socket = watch(withFlowControl(tls.connect({
      socket,
      servername: to.host,
      ca: options.tls?.ca ?? to.certificate(),
      ALPNProtocols: options.transport === "direct" ? ["xmpp-client"] : undefined,
      ...options.tls,
    })));
    await inTime(once(socket, "secureConnect"), "the TLS handshake");
  }

  if (options.transport === "direct") await upgrade();
  return {
    get socket() {
      return socket;
    },
    write: (data) => void socket.write(data),
    upgrade,
    pause: () => void socket.pause(),
    resume: () => void socket.resume(),
    cut: () => void socket.destroy(),
  };
}

async function openWebSocket(
  to: Endpoint,
  options: LinkOptions,
  events: LinkEvents,
): Promise<Link> {
  const url = `ws://${LOOPBACK}:${to.port}/xmpp-websocket`;
  const socket = new WebSocket(url, "xmpp", { headers: options.headers });
  socket.on("message", (data) => events.text(data.toString()));
  socket.on("error", () => {}).on("close", events.closed);
  await once(socket, "open");
  return {
    write: (data) => socket.send(data, { binary: false }),
    upgrade: () => Promise.reject(new Error("Cannot start TLS inside a WebSocket")),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    cut: () => socket.terminate(),
  };
}
