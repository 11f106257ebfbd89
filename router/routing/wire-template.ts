import { type Element, withAttrs } from "../../xmpp/element.ts";
import { escapeAttribute, serialize } from "../../xmpp/serialize.ts";

/** A stanza that is serialised once and then addressed to many. */
export class WireTemplate {
  readonly #head: string;
  readonly #tail: string;

  constructor(stanza: Element) {
    this.#head = `<${stanza.name}`;
    this.#tail = serialize(withAttrs(stanza, { to: undefined })).slice(this.#head.length);
  }

  addressedTo(jid: string): string {
    return `${this.#head} to="${escapeAttribute(jid)}"${this.#tail}`;
  }
}
