import type { Buffer } from "node:buffer";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { UnavailableError } from "../../actors/contract/mod.ts";
import { mountPath } from "../domains.ts";
import type { Router } from "../router.ts";
import type { Supervisor } from "../runtime/supervisor.ts";
import type { BoshEndpoint } from "./bosh/endpoint.ts";
import type { Certificates } from "./certificates.ts";
import { relayToActor, sendProblem } from "./http-relay.ts";
import { ConnectionCounter, isLoopback } from "./networks.ts";

const WEBSOCKET_PATH = /^\/xmpp-websocket\/?$/;
const BOSH_PATH = /^\/http-bind\/?$/;
/** A response that streams must send something more often than this. */
const SILENCE_TIMEOUT_MS = 60_000;
/** Requests on one connection that may wait for their responses to be sent. */
const PIPELINE_LIMIT = 32;

interface Route {
  readonly actor: Supervisor;
  /** The path as the actor declared it. */
  readonly path: string;
  readonly matched: number;
}

/** Takes HTTP connections, and hands each request to the actor that declared its path. */
export class HttpFront {
  readonly #connections = new ConnectionCounter();
  readonly #server = createServer();
  readonly #pipelined = new WeakMap<Socket, number>();
  readonly #idle = new Set<Socket>();
  #stopping = false;
  #bosh?: Promise<BoshEndpoint>;

  constructor(private readonly router: Router, private readonly certificates: Certificates) {
    this.#server.on("request", (request, response) => {
      if (this.#admitRequest(request.socket, response)) void this.#serve(request, response);
      else request.socket.destroy();
    });
    this.#server.on("upgrade", (request, socket, head) => {
      socket.on("error", () => socket.destroy());
      request.socket.setTimeout(0);
      this.#idle.delete(request.socket);
      this.#upgrade(request, socket, head).catch(router.pipeline.reportFault);
    });
    this.#server.timeout = SILENCE_TIMEOUT_MS;
    // It is handed its connections, and the runtime keeps none alive for a server that is not this.
    Object.defineProperty(this.#server, "listening", { get: () => !this.#stopping });
  }

  /** Closes the connections that wait for a next request, and the others once they are answered. */
  stop(): void {
    this.#stopping = true;
    for (const socket of this.#idle) socket.destroy();
  }

  accept(socket: Socket, secure: boolean): void {
    if (!this.#admit(socket)) return void socket.destroy();
    const connection = secure ? this.certificates.secure(socket, { protocol: "http/1.1" }) : socket;
    connection.once("close", () => this.#idle.delete(connection));
    this.#server.emit("connection", connection);
    connection.resume();
  }

  #admit(socket: Socket): boolean {
    const { networks, layout } = this.router;
    const peer = networks.peer(socket.remoteAddress);
    if (networks.isProxy(peer.ip)) return true;
    const leave = this.#connections.admit(peer, layout.options.http_connections_per_address);
    if (leave) socket.once("close", leave);
    return leave !== undefined;
  }

  #admitRequest(socket: Socket, response: ServerResponse): boolean {
    const count = (change: number): number => {
      const waiting = (this.#pipelined.get(socket) ?? 0) + change;
      this.#pipelined.set(socket, waiting);
      if (waiting === 0 && !socket.destroyed) this.#idle.add(socket);
      else this.#idle.delete(socket);
      return waiting;
    };
    response.once("finish", () => count(-1));
    return count(1) <= PIPELINE_LIMIT;
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const peer = this.router.networks.httpPeer(request);
    const url = urlOf(request, peer.secure);
    if (!url) return sendProblem(response, 400, "The URL or the Host header is not valid");
    if (WEBSOCKET_PATH.test(url.pathname)) {
      return sendProblem(response, 426, 'Connect with WebSocket and the subprotocol "xmpp"');
    }
    if (BOSH_PATH.test(url.pathname)) {
      this.#bosh ??= import("./bosh/endpoint.ts").then((bosh) =>
        new bosh.BoshEndpoint(this.router)
      );
      const bosh = await this.#bosh;
      return bosh.serve(request, response, peer).catch(this.router.pipeline.reportFault);
    }
    const route = this.#route(url.pathname);
    if (!route) return sendProblem(response, 404, "Nothing is served at this path");
    // A node that has lost touch with its cluster is not healthy, and its caches may be stale.
    if (this.router.cluster?.peers.isOnBus === false) {
      return sendProblem(response, 503, "Try again shortly");
    }
    url.pathname = route.path;
    try {
      await relayToActor(route.actor, { request, response, url, peer });
    } catch (error) {
      if (response.headersSent) response.destroy();
      else if (error instanceof UnavailableError) sendProblem(response, 503, "Try again shortly");
      else sendProblem(response, 500, "The server's log has the cause");
    }
  }

  #route(pathname: string): Route | undefined {
    let best: Route | undefined;
    for (const actor of this.router.runtime.actors) {
      for (const [key, declared] of Object.entries(actor.feature.http ?? {})) {
        const mount = mountPath(this.router.layout.options, key, declared);
        if (pathname !== mount && !pathname.startsWith(`${mount}/`)) continue;
        if (best && best.matched >= mount.length) continue;
        const path = declared.replace(/\/$/, "") + pathname.slice(mount.length);
        best = { actor, path, matched: mount.length };
      }
    }
    return best;
  }

  async #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const { networks, layout: { options }, clients } = this.router;
    if (!WEBSOCKET_PATH.test(urlOf(request, false)?.pathname ?? "")) {
      return refuseUpgrade(socket, "404 Not Found");
    }
    const protocols = (request.headers["sec-websocket-protocol"] ?? "").split(/\s*,\s*/);
    if (!protocols.includes("xmpp")) return refuseUpgrade(socket, "400 Bad Request");
    const peer = networks.httpPeer(request);
    const secure = peer.secure || isLoopback(peer.ip) || options.consider_websocket_secure;
    const largestFrame = options.c2s_stanza_size_limit;
    // Most servers never see a WebSocket client, and need not hold the library in memory.
    const { upgradeToWebSocket } = await import("./websocket.ts");
    upgradeToWebSocket({ request, socket, head, peer, secure, largestFrame }, (transport) => {
      clients.accept(transport);
    });
  }
}

function urlOf({ url = "", headers }: IncomingMessage, secure: boolean): URL | null {
  const host = headers.host ?? "localhost";
  if (!url.startsWith("/") || /[/\\?#@]/.test(host)) return null;
  return URL.parse(`${secure ? "https" : "http"}://${host}${url}`);
}

function refuseUpgrade(socket: Duplex, status: string): void {
  const reply = `HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`;
  socket.end(reply, () => socket.destroy());
}
