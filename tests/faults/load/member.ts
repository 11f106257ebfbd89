/** A client with stream management, which notes every answer that it gets. */

import { childText, type Element } from "../../../xmpp/element.ts";
import { type Client, inTime, type TestServer } from "../../support/mod.ts";
import { FORBIDDEN } from "../rig/everything.ts";
import type { Ledger } from "./ledger.ts";

export const PASSWORD = "correct horse";
const SM_NS = "urn:xmpp:sm:3";
/** Longer than any wait of the server's own. */
const ANSWER_MS = 90_000;

/** The connection ended before the answer came. */
export class Disconnected extends Error {}

export class Member {
  /** The messages that have come, except for errors. */
  messages: Element[] = [];
  readonly #waiting = new Map<string, PromiseWithResolvers<Element>>();
  readonly #acks: PromiseWithResolvers<Element>[] = [];
  readonly #bounced = new Set<string>();
  #received = 0;
  #lastId = 0;

  private constructor(readonly client: Client, private readonly ledger: Ledger) {
    const { inbox } = client.stream;
    const end = inbox.end.bind(inbox);
    inbox.add = (element) => this.#receive(element);
    inbox.end = (reason) => {
      end(reason);
      for (const { reject } of [...this.#waiting.values(), ...this.#acks]) {
        reject(new Disconnected(`${client.jid}: ${reason}`));
      }
    };
  }

  static async register(server: TestServer, name: string): Promise<void> {
    await using stream = await server.connect({ transport: "direct" });
    await stream.secure();
    await stream.register(name, PASSWORD);
  }

  static async logIn(
    server: TestServer,
    name: string,
    ledger: Ledger,
    resource = "desk",
  ): Promise<Member> {
    const link = { transport: "direct" } as const;
    const client = await server.login(`${name}@localhost`, PASSWORD, resource, link);
    client.stream.send(`<enable xmlns="${SM_NS}"/>`);
    await client.expect(`<enabled xmlns="${SM_NS}"/>`);
    return new Member(client, ledger);
  }

  get name(): string {
    return this.client.username;
  }

  /** Sends an iq, and gives its result or error. */
  request(iq: string): Promise<Element> {
    const id = `${this.name}-q${++this.#lastId}`;
    const answer = Promise.withResolvers<Element>();
    this.#waiting.set(id, answer);
    return this.#send(iq.replace("<iq", `<iq id="${id}"`), answer.promise);
  }

  async succeeds(iq: string): Promise<boolean> {
    return (await this.request(iq)).attrs.type === "result";
  }

  /** Sends a message or presence. True if the server acknowledged it, with no error before. */
  async post(stanza: string): Promise<boolean> {
    const id = `${this.name}-${++this.#lastId}`;
    const ack = Promise.withResolvers<Element>();
    this.#acks.push(ack);
    const withId = stanza.replace(/^<\w+/, `$& id="${id}"`);
    await this.#send(`${withId}<r xmlns="${SM_NS}"/>`, ack.promise);
    return !this.#bounced.delete(id);
  }

  #send(text: string, answer: Promise<Element>): Promise<Element> {
    const { stream, jid } = this.client;
    if (stream.isClosed) stream.inbox.end("the connection closed");
    else stream.send(text);
    return inTime(answer, `an answer to ${jid}'s ${text.slice(0, 600)}`, ANSWER_MS);
  }

  #receive(element: Element): void {
    const { name, ns, attrs: { id = "", type } } = element;
    if (ns === SM_NS) {
      if (name === "a") this.#acks.shift()?.resolve(element);
      else this.client.stream.send(`<a xmlns="${SM_NS}" h="${this.#received}"/>`);
      return;
    }
    this.#received++;
    if (name === "iq") this.#receiveIq(element);
    else if (type === "error") this.#bounced.add(id);
    else if (name === "message") this.messages.push(element);
    if (type !== "error" && childText(element, "body")?.includes(FORBIDDEN)) {
      this.ledger.complain(`${this.name} got a message that the firewall forbids`);
    }
  }

  #receiveIq(iq: Element): void {
    const { id = "", type, from } = iq.attrs;
    if (type === "get" || type === "set") {
      const address = from ? ` to="${from}"` : "";
      return this.client.stream.send(`<iq type="result" id="${id}"${address}/>`);
    }
    if (!id.startsWith(`${this.name}-q`)) return;
    const answer = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (answer) answer.resolve(iq);
    else this.ledger.complain(`${this.name} got a second answer to the iq ${id}`);
  }
}
