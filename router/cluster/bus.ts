/** The connection to NATS. It delivers each frame at most once, and a sender's frames in order. */

import {
  connect,
  type ConnectionOptions,
  credsAuthenticator,
  type NatsConnection,
  type Subscription,
} from "@nats-io/transport-node";
import type { ClusterOptions } from "../../actors/contract/cluster.ts";
import { type Logger, messageOf, OperatorError } from "../../actors/contract/mod.ts";

const RECONNECT_MS = 250;
const DEFAULT_PORT = 4222;

// The library takes all listeners off a socket that it gives up. If NATS resets the connection at
// that moment, the socket's error has nowhere to go, and would end the process.
addEventListener("error", (event) => {
  if (event.error?.code === "ECONNRESET" && event.error.syscall === "read") event.preventDefault();
});

/** Each node listens on a subject of its own. */
export class Bus {
  connected = true;
  #prefix = "";
  #subscription?: Subscription;

  private constructor(private readonly nats: NatsConnection, private readonly log: Logger) {
    void this.#watch();
  }

  /** Rejects with an `OperatorError`. Once it is open, it reconnects for as long as it takes. */
  static async open(options: ClusterOptions, log: Logger): Promise<Bus> {
    const urls = options.nats_url!.map((url) => new URL(url));
    const servers = urls.map(({ hostname, port }) => `${hostname}:${port || DEFAULT_PORT}`);
    try {
      const nats = await connect({
        servers,
        name: "tercet",
        maxReconnectAttempts: -1,
        reconnectTimeWait: RECONNECT_MS,
        ignoreAuthErrorAbort: true,
        timeout: options.cluster_lease_time,
        pingInterval: options.cluster_lease_time / 4,
        ...tlsOf(urls, options),
        ...await credentialsOf(urls, options),
      });
      return new Bus(nats, log);
    } catch (error) {
      throw new OperatorError(`Cannot connect to NATS at "${servers}": ${messageOf(error)}`);
    }
  }

  /** The most bytes that one frame may have. */
  get frameLimit(): number {
    return this.nats.info?.max_payload ?? 1024;
  }

  /** Takes the frames for this node, in place of those for its earlier id. */
  listen(cluster: string, node: number, receive: (frame: Uint8Array) => void): void {
    this.#prefix = `tercet.${cluster}.`;
    this.#subscription?.unsubscribe();
    this.#subscription = this.nats.subscribe(this.#prefix + node, {
      callback: (error, message) => error ? this.#report(error) : receive(message.data),
    });
  }

  publish(node: number, frame: Uint8Array): void {
    try {
      this.nats.publish(this.#prefix + node, frame);
    } catch (error) {
      this.#report(error);
    }
  }

  /** Resolves once NATS has all that was published. */
  flushed(): Promise<void> {
    return this.nats.flush();
  }

  close(): Promise<void> {
    this.connected = false;
    return this.nats.close();
  }

  async #watch(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === "error") this.#report(status.error);
      if (status.type === "disconnect" && this.connected) {
        this.connected = false;
        this.log.error("Lost the connection to NATS");
      } else if (status.type === "reconnect") {
        this.connected = true;
        this.log.info("Connected to NATS again");
      }
    }
  }

  #report(error: unknown): void {
    this.log.warn("NATS reports an error", { error: messageOf(error) });
  }
}

/** With `tls` set, the library refuses a server that offers none. */
function tlsOf(urls: readonly URL[], options: ClusterOptions): ConnectionOptions {
  const { nats_ca: caFile, nats_certificate: certFile, nats_key: keyFile } = options;
  const wanted = caFile || certFile || urls.some(({ protocol }) => protocol === "tls:");
  return wanted ? { tls: { caFile, certFile, keyFile } } : {};
}

async function credentialsOf(
  urls: readonly URL[],
  { nats_credentials: file }: ClusterOptions,
): Promise<ConnectionOptions> {
  if (file) return { authenticator: credsAuthenticator(await Deno.readFile(file)) };
  const url = urls.find(({ username }) => username);
  if (!url) return {};
  const [user, pass] = [url.username, url.password].map(decodeURIComponent);
  return pass ? { user, pass } : { token: user };
}
