/** A logged-in user in a test's dialogue. */

import type { Element } from "../../xmpp/element.ts";
import type { LinkOptions } from "./link.ts";
import type { Pattern } from "./pattern.ts";
import type { RawStream } from "./stream.ts";
import { escapeXml } from "./xml.ts";

/** What a client needs of its server. */
export interface ClientHome {
  login(bare: string, password: string, resource?: string, link?: LinkOptions): Promise<Client>;
  settle(): Promise<void>;
  spread?(): Promise<void>;
}

/** A bound session. */
export class Client implements AsyncDisposable {
  readonly bare: string;
  readonly username: string;
  readonly host: string;
  readonly resource: string;
  /** It has sent something that the server is not yet known to have dealt with. */
  hasUnconfirmed = false;
  readonly #home: ClientHome;

  constructor(
    home: ClientHome,
    /** For bytes, `stopReading` and the like. */
    readonly stream: RawStream,
    /** The full JID. */
    readonly jid: string,
    readonly password: string,
  ) {
    this.#home = home;
    this.bare = jid.slice(0, jid.indexOf("/"));
    this.resource = jid.slice(this.bare.length + 1);
    [this.username, this.host] = this.bare.split("@");
  }

  send(stanza: string | Element): void {
    this.hasUnconfirmed = true;
    this.stream.sendStanza(stanza);
  }

  /** Reads the first unread stanza that matches; others stay unread. */
  expect(pattern?: Pattern): Promise<Element> {
    return this.stream.expect(pattern);
  }

  /** Reads the very next stanza, which has to match. */
  next(pattern?: Pattern): Promise<Element> {
    return this.stream.next(pattern);
  }

  /**
   * Fails if an unread stanza matches, once the server has settled (`TestServer.settle` says how
   * far that goes) and all that it wrote to this client has arrived.
   */
  async expectNone(pattern?: Pattern): Promise<void> {
    await this.#home.settle();
    await this.expectNoneYet(pattern);
  }

  /** The same after only this client's own round trip, for when an actor is held up on purpose. */
  async expectNoneYet(pattern?: Pattern): Promise<void> {
    await this.roundTrip();
    this.stream.inbox.assertNone(pattern);
  }

  /** Waits as `expectNone` does, then reads and returns every stanza that matches. */
  async drain(pattern?: Pattern): Promise<Element[]> {
    await this.#home.settle();
    await this.roundTrip();
    return this.stream.inbox.takeAll(pattern);
  }

  /** Sends an iq, adding an id, and returns the whole result stanza; fails on an error. */
  async iq(iq: string | Element): Promise<Element> {
    const result = await this.stream.iq(iq);
    await this.#home.spread?.();
    return result;
  }

  /** Sends an iq and returns the reply, which has to be an error with this condition. */
  iqError(iq: string | Element, condition: string): Promise<Element> {
    return this.stream.iqError(iq, condition);
  }

  /** Returns once this client's earlier stanzas have taken effect. Any answer will do. */
  async roundTrip(): Promise<void> {
    this.hasUnconfirmed = false;
    await this.stream.request(
      `<iq type="get" to="${this.host}"><ping xmlns="urn:xmpp:ping"/></iq>`,
    );
  }

  /** Sends presence and reads its echo. */
  async goOnline(priority?: number): Promise<void> {
    const content = priority === undefined ? "" : `<priority>${priority}</priority>`;
    this.send(`<presence>${content}</presence>`);
    await this.expect(`<presence from="${escapeXml(this.jid)}" type="(absent)"/>`);
  }

  /** Logs the same account in once more. */
  anotherDevice(resource?: string, link?: LinkOptions): Promise<Client> {
    return this.#home.login(this.bare, this.password, resource, link);
  }

  /** Waits for this stream error and for the close that has to follow. */
  expectStreamError(condition: string): Promise<Element> {
    return this.stream.expectStreamError(condition);
  }

  /** Drops the connection without closing the stream. */
  cut(): Promise<void> {
    return this.stream.cut();
  }

  /** Logs out in good order. */
  async close(): Promise<void> {
    await this.stream.close();
    await this.#home.spread?.();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stream.isReading ? this.close() : this.cut();
  }
}
