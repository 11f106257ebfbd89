import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import type { OptionSet } from "../config.ts";
import { waitAtMost } from "../timers.ts";

/** A port that the server listens on. */
export interface ListenerAddress {
  /** The prefix of its options, as `c2s` is of `c2s_ports` and `c2s_interfaces`. */
  readonly listener: string;
  readonly hostname: string;
  readonly port: number;
}

/** A kind of listener. */
export interface ListenerKind {
  readonly name: string;
  /** Takes a connection, which is paused. */
  accept(socket: Socket): void;
}

const NO_IPV6 = new Set(["EAFNOSUPPORT", "EADDRNOTAVAIL"]);
const GOODBYE_MS = 1000;
/** Room for every client of a busy server to reconnect at once. */
const BACKLOG = 4096;

/** The listening sockets, and the connections that they accepted. */
export class Listeners {
  readonly addresses: ListenerAddress[] = [];
  /** How many are open, by the name of their listener. */
  readonly connections: Record<string, number> = {};
  readonly #servers: Server[] = [];
  readonly #sockets = new Set<Socket>();
  #onEmpty?: () => void;
  #early?: (() => unknown)[] = [];

  constructor(private readonly onError: (error: Error) => void) {}

  /** Listens on each of the kind's ports, at each of its interfaces. */
  async open(kind: ListenerKind, options: OptionSet): Promise<void> {
    const { ports, interfaces } = bindingsOf(kind.name, options);
    for (const wanted of ports) {
      let port = wanted;
      for (const hostname of interfaces) {
        try {
          port = await this.#listen(kind, hostname, port);
        } catch (error) {
          const code = (error as { code?: string }).code ?? "";
          if (hostname.includes(":") && interfaces.length > 1 && NO_IPV6.has(code)) continue;
          throw new OperatorError(
            `Cannot listen on ${hostname} port ${port} (${kind.name}_ports): ${
              explain(error, code)
            }`,
          );
        }
      }
    }
  }

  /** Until now connections have waited, so that none meets a filter that is not ready. */
  letIn(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const accept of early) accept();
  }

  stopAccepting(): void {
    for (const server of this.#servers.splice(0)) server.close();
  }

  /** Gives the connections a moment to close by themselves, and then cuts them. */
  async closeConnections(): Promise<void> {
    if (this.#sockets.size > 0) {
      await waitAtMost(GOODBYE_MS, new Promise<void>((resolve) => this.#onEmpty = resolve));
    }
    for (const socket of this.#sockets) socket.destroy();
  }

  async #listen(kind: ListenerKind, hostname: string, wanted: number): Promise<number> {
    const server = createServer({ pauseOnConnect: true });
    await new Promise<void>((resolve, reject) => {
      server.once("error", reject);
      server.listen({ host: hostname, port: wanted, ipv6Only: true, backlog: BACKLOG }, resolve);
    });
    this.connections[kind.name] ??= 0;
    server.on("error", this.onError);
    server.on("connection", (socket: Socket) => {
      this.#track(socket, kind);
      if (this.#early) this.#early.push(() => socket.destroyed || kind.accept(socket));
      else kind.accept(socket);
    });
    const { port } = server.address() as AddressInfo;
    this.#servers.push(server);
    this.addresses.push({ listener: kind.name, hostname, port });
    return port;
  }

  #track(socket: Socket, { name }: ListenerKind): void {
    this.connections[name]++;
    this.#sockets.add(socket);
    socket.on("error", () => socket.destroy());
    socket.once("close", () => {
      this.connections[name]--;
      this.#sockets.delete(socket);
      if (this.#sockets.size === 0) this.#onEmpty?.();
    });
  }
}

/** Where a kind of listener is to listen. */
export function bindingsOf(
  name: string,
  options: OptionSet,
): { ports: readonly number[]; interfaces: readonly string[] } {
  return {
    ports: options[`${name}_ports`] as number[],
    interfaces: options[`${name}_interfaces`] as string[] | undefined ?? options.interfaces,
  };
}

function explain(error: unknown, code: string): string {
  if (code === "EADDRINUSE") return "another program is using that port";
  if (code === "EACCES") return "ports below 1024 need privileges";
  if (code === "EADDRNOTAVAIL") return "this machine has no such address";
  return messageOf(error);
}
