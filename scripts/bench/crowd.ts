/** The clients of one round. They are numbered from 0. */

import type { Peer } from "../peers/mod.ts";
import { Connection, type Target } from "./connection.ts";
import { authenticate } from "./scram.ts";

const PASSWORD = "benchmark";
const SETUP_CONCURRENCY = 32;

/** Runs `task` for 0 to `count` - 1, some at a time, and returns the results in order. */
export async function times<Result>(
  count: number,
  task: (index: number) => Promise<Result>,
  concurrency = SETUP_CONCURRENCY,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  await Promise.all(Array.from({ length: concurrency }, async () => {
    while (next < count) {
      const index = next++;
      results[index] = await task(index);
    }
  }));
  return results;
}

export class Crowd implements Disposable {
  readonly #target: Target;
  readonly #connections = new Set<Connection>();
  readonly #failure = Promise.withResolvers<never>();
  /** Rejects when any client is disconnected or gets what it should not. */
  readonly failure = this.#failure.promise;

  constructor({ host, port, certificateFile }: Peer) {
    this.#target = { host, port, certificate: Deno.readTextFileSync(certificateFile) };
  }

  address(index: number): string {
    return `user${index}@${this.#target.host}`;
  }

  /** Makes the accounts, in-band. */
  async register(count: number): Promise<void> {
    await times(count, async (index) => {
      const connection = await this.#connect();
      const fields = `<username>user${index}</username><password>${PASSWORD}</password>`;
      await connection.iq("set", `<query xmlns="jabber:iq:register">${fields}</query>`);
      connection.close();
      this.#connections.delete(connection);
    });
  }

  /** Logs in, binds and fetches the roster. */
  async login(index: number): Promise<Connection> {
    const connection = await this.#connect();
    await authenticate(connection, `user${index}`, PASSWORD);
    await connection.open();
    const resource = "<resource>bench</resource>";
    await connection.iq("set", `<bind xmlns="urn:ietf:params:xml:ns:xmpp-bind">${resource}</bind>`);
    connection.jid = `${this.address(index)}/bench`;
    await connection.iq("get", `<query xmlns="jabber:iq:roster"/>`);
    return connection;
  }

  /** Logs in `count` clients from number `first` on, and sends their presence. */
  online(count: number, first = 0): Promise<Connection[]> {
    return times(count, async (index) => {
      const connection = await this.login(first + index);
      connection.send("<presence/>");
      await connection.ping();
      return connection;
    });
  }

  /** Registers `count` clients and brings them online. */
  async gather(count: number): Promise<Connection[]> {
    await this.register(count);
    return await this.online(count);
  }

  disconnect(): void {
    for (const connection of this.#connections) connection.close();
    this.#connections.clear();
  }

  [Symbol.dispose](): void {
    this.disconnect();
  }

  async #connect(): Promise<Connection> {
    const connection = new Connection(this.#target, this.#failure.reject);
    this.#connections.add(connection);
    await connection.secure();
    return connection;
  }
}
