import { StreamError } from "../../xmpp/stream-error.ts";
import { ConnectionCounter } from "../net/networks.ts";
import type { CoreOptions } from "../options.ts";
import type { Wire } from "./wire.ts";

/** The limits on the connections that come to one kind of listener. */
export class Admission {
  readonly #counter = new ConnectionCounter();
  readonly #unproven = new Set<Wire>();
  #closing?: StreamError;

  /** Runs `serve` if there is room. That calls `proven` once the peer has proved a domain. */
  async admit(
    wire: Wire,
    options: CoreOptions,
    serve: (proven: () => void) => Promise<void>,
  ): Promise<void> {
    if (this.#closing) return wire.close(this.#closing);
    const leave = this.#counter.admit(wire.peer, options.s2s_connections_per_address);
    if (!leave) {
      return wire.close(new StreamError("policy-violation", "Too many links from your address"));
    }
    // The oldest makes room, or silent peers could keep everyone else out.
    for (const oldest of this.#unproven) {
      if (this.#unproven.size < options.s2s_pending_limit) break;
      this.#unproven.delete(oldest);
      oldest.close(new StreamError("resource-constraint", "Too many links are being made"));
    }
    this.#unproven.add(wire);
    wire.setDeadline(options.s2s_timeout);
    try {
      await serve(() => {
        this.#unproven.delete(wire);
        wire.clearDeadline();
      });
    } finally {
      this.#unproven.delete(wire);
      leave();
    }
  }

  /** Closes the connections that have proved nothing, and all that come later. */
  close(error: StreamError): void {
    this.#closing = error;
    for (const wire of this.#unproven) wire.close(error);
  }
}
