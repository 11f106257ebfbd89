/** Pairs connections by their hash, and joins a pair when its requester says so. */

import { IpSet } from "../../xmpp/ip-set.ts";
import { addressKey } from "../../xmpp/ip.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { Connection } from "./connection.ts";
import type { ProxyContext } from "./feature.ts";
import { grantedReply, parseGreeting, parseRequest, refusalReply, REPLIES } from "./socks.ts";

interface Stream {
  readonly ends: Set<Connection>;
  /** The bare JID that activated it. */
  account?: string;
}

export class Switchboard {
  /** Every connection, with what its address counts as. */
  readonly #connections = new Map<Connection, string>();
  readonly #streams = new Map<string, Stream>();

  constructor(private readonly context: ProxyContext) {}

  accept(socket: Deno.TcpConn): void {
    const ip = socket.remoteAddr.hostname;
    if (!this.#hasRoomFor(ip)) return socket.close();
    const connection = new Connection(socket, this.context.options().proxy65_timeout);
    this.#connections.set(connection, addressKey(ip));
    connection.closed.then(() => this.#connections.delete(connection));
    // A connection that fails has nobody to be reported to.
    this.#serve(connection).catch(() => connection.close());
  }

  /** Throws the `StanzaError` to answer with. */
  activate(hash: string, account: string): void {
    const stream = this.#streams.get(hash);
    if (!stream) throw new StanzaError("item-not-found", { text: "Nobody waits for this stream" });
    if (stream.account !== undefined) return;
    const [first, second] = stream.ends;
    if (!second) throw new StanzaError("not-allowed", { text: "Only one party has connected" });
    const limit = this.context.options().proxy65_transfers_per_account;
    const own = [...this.#streams.values()].filter((other) => other.account === account);
    if (own.length >= limit) {
      const text = `Cannot start the transfer: an account may run ${limit} at once`;
      throw new StanzaError("resource-constraint", { text });
    }
    stream.account = account;
    first.join(second);
  }

  closeAll(): void {
    for (const connection of this.#connections.keys()) connection.close();
  }

  #hasRoomFor(ip: string): boolean {
    const options = this.context.options();
    if (this.#connections.size >= options.proxy65_connection_limit) return false;
    const key = addressKey(ip);
    const held = [...this.#connections.values()].filter((other) => other === key).length;
    return held < options.proxy65_connections_per_address ||
      new IpSet(this.context.settings.server.unlimitedNetworks).contains(ip);
  }

  async #serve(connection: Connection): Promise<void> {
    const welcome = await connection.expect(parseGreeting);
    if (!welcome) return connection.close();
    await connection.write(welcome);
    const hash = await connection.expect(parseRequest);
    if (!hash) return connection.close();
    if (!this.#enter(hash.toLowerCase(), connection)) {
      await connection.write(refusalReply(REPLIES.notAllowed));
      return connection.close();
    }
    await connection.write(grantedReply(hash));
    await connection.relay();
  }

  /** A stream has two ends, and no more. */
  #enter(hash: string, connection: Connection): boolean {
    const stream = this.#streams.get(hash) ?? { ends: new Set() };
    if (stream.ends.size === 2) return false;
    this.#streams.set(hash, stream);
    stream.ends.add(connection);
    connection.closed.then(() => {
      stream.ends.delete(connection);
      if (stream.ends.size === 0) this.#streams.delete(hash);
    });
    return true;
  }
}
