/** Clients chatting in pairs: 0 with 1, 2 with 3, and so on. */

import type { Connection } from "./connection.ts";
import type { Load } from "./measure.ts";
import { bodyOf, checkBody, lastArchived } from "./messages.ts";

const NO_STORE = `<no-store xmlns="urn:xmpp:hints"/>`;

export interface ChatOptions {
  archived: boolean;
  /** Default: one for each client, who answers each message. With fewer, clients take turns. */
  inFlight?: number;
}

export class PairChat implements Load {
  expected = 0;
  delivered = 0;
  /** While it is set, each message's time on its way is added, in milliseconds. */
  latencies?: number[];
  readonly #sent: number[];
  readonly #sentAt: number[][];
  #isRunning = false;
  #turn = 0;

  constructor(readonly clients: Connection[], readonly options: ChatOptions) {
    this.#sent = clients.map(() => 0);
    this.#sentAt = clients.map(() => []);
    clients.forEach((client, index) => {
      const partner = index ^ 1;
      let received = 0;
      client.scan("body", (body) => {
        checkBody(body, bodyOf(partner, ++received));
        this.delivered++;
        const sentAt = this.#sentAt[partner].shift()!;
        this.latencies?.push(performance.now() - sentAt);
        if (this.#isRunning) this.send(options.inFlight ? undefined : index);
      });
    });
  }

  start(): void {
    this.#isRunning = true;
    const count = this.options.inFlight ?? this.clients.length;
    for (let sent = 0; sent < count; sent++) this.send();
  }

  stop(): void {
    this.#isRunning = false;
  }

  /** Sends one message, by default from the client whose turn it is. */
  send(sender = this.#turn++ % this.clients.length): void {
    const body = bodyOf(sender, ++this.#sent[sender]);
    const hint = this.options.archived ? "" : NO_STORE;
    const to = this.clients[sender ^ 1].jid;
    this.#sentAt[sender].push(performance.now());
    this.clients[sender].send(
      `<message to="${to}" type="chat" id="m${++this
        .expected}"><body>${body}</body>${hint}</message>`,
    );
  }

  /** Ends the chat. Both archives of a pair must hold one more message, or nothing if not asked. */
  async checkArchives(): Promise<void> {
    const [first, second] = this.clients;
    this.send(0);
    await second.read(/<\/message>/);
    const last = this.options.archived ? bodyOf(0, this.#sent[0]) : undefined;
    for (const client of [first, second]) checkBody(await lastArchived(client), last);
  }
}
