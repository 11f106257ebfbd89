/** Clients talking in one room. */

import type { Connection } from "./connection.ts";
import { times } from "./crowd.ts";
import type { Load } from "./measure.ts";
import { bodyOf, checkBody, lastArchived } from "./messages.ts";

const MUC_NS = "http://jabber.org/protocol/muc";

/** Each speaker sends its next message when all occupants have its last. */
export class RoomChat implements Load {
  expected = 0;
  delivered = 0;
  readonly #speakers: { sent: number; awaited: number }[];
  #isRunning = false;
  #lastBody?: string;

  private constructor(readonly room: string, readonly clients: Connection[], speakers: number) {
    this.#speakers = clients.slice(0, speakers).map(() => ({ sent: 0, awaited: 0 }));
    for (const client of clients) {
      const received = this.#speakers.map(() => 0);
      client.scan("body", (body) => {
        const speaker = parseInt(body);
        checkBody(body, bodyOf(speaker, ++received[speaker]));
        this.delivered++;
        if (client === clients[0]) this.#lastBody = body;
        if (--this.#speakers[speaker].awaited === 0 && this.#isRunning) this.#send(speaker);
      });
    }
  }

  /** The first client makes the room, with the server's defaults, and the others join. */
  static async open(room: string, clients: Connection[], speakers: number): Promise<RoomChat> {
    const join = async (index: number): Promise<void> => {
      clients[index].send(`<presence to="${room}/nick${index}"><x xmlns="${MUC_NS}"/></presence>`);
      await clients[index].read(/code=.110/);
    };
    await join(0);
    const form = `<x xmlns="jabber:x:data" type="submit"/>`;
    await clients[0].iq("set", `<query xmlns="${MUC_NS}#owner">${form}</query>`, room);
    await times(clients.length - 1, (index) => join(index + 1), 4);
    await times(clients.length, (index) => clients[index].ping());
    return new RoomChat(room, clients, speakers);
  }

  start(): void {
    this.#isRunning = true;
    for (const speaker of this.#speakers.keys()) this.#send(speaker);
  }

  stop(): void {
    this.#isRunning = false;
  }

  /** Ends the talk. The archive must end as the talk did. */
  async checkArchive(): Promise<void> {
    checkBody(await lastArchived(this.clients[0], this.room), this.#lastBody);
  }

  #send(index: number): void {
    const speaker = this.#speakers[index];
    speaker.awaited = this.clients.length;
    this.expected += this.clients.length;
    const body = `<body>${bodyOf(index, ++speaker.sent)}</body>`;
    this.clients[index].send(
      `<message to="${this.room}" type="groupchat" id="m${this.expected}">${body}</message>`,
    );
  }
}
