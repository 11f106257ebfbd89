/** The proxy's listening sockets. */

import { messageOf, OperatorError } from "../contract/mod.ts";
import type { ProxyContext } from "./feature.ts";
import { USUAL_PORT } from "./options.ts";

const PAUSE_AFTER_FAILURE_MS = 100;

export class Listeners {
  #open: Deno.TcpListener[] = [];

  constructor(
    private readonly context: ProxyContext,
    private readonly accept: (socket: Deno.TcpConn) => void,
  ) {}

  /** Binds all ports unless they are bound, and returns the first. Throws an `OperatorError`. */
  open(): number {
    if (this.#open.length === 0) {
      try {
        for (const port of this.context.options().proxy65_ports ?? [USUAL_PORT]) {
          this.#bindAll(port);
        }
      } catch (error) {
        this.close();
        throw error;
      }
    }
    const [first] = this.#open;
    if (first) return first.addr.port;
    throw new OperatorError("Cannot open the proxy: proxy65_interfaces must name an address");
  }

  close(): void {
    for (const listener of this.#open.splice(0)) listener.close();
  }

  #bindAll(port: number): void {
    const { proxy65_interfaces } = this.context.options();
    const wanted = proxy65_interfaces ?? this.context.settings.server.interfaces;
    // "::" takes IPv4 as well, and may be left out on a machine without IPv6.
    if (wanted.includes("::") && wanted.includes("0.0.0.0")) {
      try {
        this.#bind("::", port);
      } catch {
        this.#bind("0.0.0.0", port);
      }
    } else for (const hostname of wanted) this.#bind(hostname, port);
  }

  #bind(hostname: string, port: number): void {
    let listener: Deno.TcpListener;
    try {
      listener = Deno.listen({ hostname, port });
    } catch (error) {
      throw new OperatorError(
        `Cannot open the proxy on ${hostname} port ${port}: ${messageOf(error)}; ` +
          "set proxy65_ports to a free port, or to []",
      );
    }
    this.#open.push(listener);
    this.context.log.info("Proxy listening", { address: hostname, port: listener.addr.port });
    void this.#acceptFrom(listener);
  }

  async #acceptFrom(listener: Deno.TcpListener): Promise<void> {
    while (this.#open.includes(listener)) {
      try {
        this.accept(await listener.accept());
      } catch (error) {
        if (!this.#open.includes(listener)) return;
        this.context.log.warn("Cannot accept a connection", { error: messageOf(error) });
        await new Promise((resolve) => setTimeout(resolve, PAUSE_AFTER_FAILURE_MS));
      }
    }
  }
}
