/** A client that plays a push gateway. */

import { child, type Element } from "../../xmpp/element.ts";
import { readForm } from "../../xmpp/forms.ts";
import type { Client, TestServer } from "../support/mod.ts";

export const PUSH_NS = "urn:xmpp:push:0";
export const PUBSUB_NS = "http://jabber.org/protocol/pubsub";
const PUBLISH = `<iq type="set"><pubsub xmlns="${PUBSUB_NS}"/></iq>`;

function summaryOf(iq: Element) {
  const publish = child(child(iq, "pubsub", PUBSUB_NS), "publish")!;
  const notification = child(child(publish, "item"), "notification", PUSH_NS);
  const { fields } = readForm(child(notification, "x", "jabber:x:data")!);
  const parts = [fields.get("last-message-sender")![0], fields.get("last-message-body")![0]];
  return [publish.attrs.node, ...parts].filter(Boolean).join(" | ");
}

export class Gateway implements AsyncDisposable {
  private constructor(readonly server: TestServer, readonly client: Client) {}

  static async start(server: TestServer) {
    return new Gateway(server, await server.user("gateway"));
  }

  enabling(node: string, form = "") {
    const attrs = `xmlns="${PUSH_NS}" jid="${this.client.jid}" node="${node}"`;
    return `<iq type="set"><enable ${attrs}>${form}</enable></iq>`;
  }

  /** Reads the next notification without answering it. */
  receive() {
    return this.client.expect(PUBLISH);
  }

  answer({ attrs: { id, from } }: Element, error = "") {
    this.client.send(
      `<iq type="${error ? "error" : "result"}" id="${id}" to="${from}">${error}</iq>`,
    );
  }

  /** Accepts the next notification, and returns it as `node | sender | body`. */
  async next() {
    const iq = await this.receive();
    this.answer(iq);
    return summaryOf(iq);
  }

  /** The same for all that have come once the server has settled. */
  async all(error = "") {
    await this.settle();
    const requests = await this.client.drain(PUBLISH);
    for (const iq of requests) this.answer(iq, error);
    await this.settle();
    return requests.map(summaryOf).sort();
  }

  /** No job waits for a push, so a command has to follow the answers through the push actor. */
  async settle() {
    for (let round = 0; round < 2; round++) {
      await this.server.settle();
      await this.server.run("push", "list", this.client.bare);
    }
  }

  [Symbol.asyncDispose]() {
    return this.client.close();
  }
}
