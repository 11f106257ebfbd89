/** Finds out which nodes a client wants events of (XEP-0115, XEP-0060 §9.2). */

import { child, children, type Element, xml } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { CAPS_NS, capsHash } from "../lib/caps.ts";
import { DISCO_INFO_NS } from "../lib/pubsub/model.ts";
import type { PepContext } from "./parts.ts";

const REMEMBERED = "caps:";
const NOTIFY = "+notify";
const MAX_KNOWN = 1000;
const MAX_ATTRIBUTE_LENGTH = 512;
/** Of all the node names of one client together. */
const MAX_NAMES_LENGTH = 8192;
/** The router's table of open requests is shared with all other features. */
const MAX_QUERIES = 10_000;

/** What a presence says of its client. */
export interface Caps {
  readonly node: string;
  readonly ver: string;
  /** Empty in the legacy format, which cannot be verified. */
  readonly hash: string;
}

/** The capabilities in a presence, if it has usable ones. */
export function capsIn(presence: Element): Caps | undefined {
  const { node, ver, hash = "" } = child(presence, "c", CAPS_NS)?.attrs ?? {};
  if (!node || !ver) return undefined;
  const fits = [node, ver, hash].every(({ length }) => length <= MAX_ATTRIBUTE_LENGTH);
  return fits ? { node, ver, hash } : undefined;
}

/** Equal for capabilities that stand for the same features. */
export function keyOf({ hash, ver }: Caps): string {
  return JSON.stringify([hash, ver]);
}

/** The hashes that were verified, oldest first. */
export class Capabilities {
  readonly #context: PepContext;
  readonly #known = new Map<string, ReadonlySet<string>>();
  #queries = 0;

  constructor(context: PepContext) {
    this.#context = context;
    for (const [key, nodes] of context.memory.entries<string[]>(REMEMBERED)) {
      this.#known.set(key.slice(REMEMBERED.length), new Set(nodes));
    }
  }

  /** The nodes that a verified hash asks for. */
  known(caps: Caps): ReadonlySet<string> | undefined {
    return this.#known.get(keyOf(caps));
  }

  /**
   * Asks a client; there is no result if it does not answer. An answer that does not match the
   * hash holds for this client alone.
   */
  async ask(jid: string, from: string, caps: Caps): Promise<ReadonlySet<string> | undefined> {
    if (this.#queries >= MAX_QUERIES) return undefined;
    const query = xml("query", { xmlns: DISCO_INFO_NS, node: `${caps.node}#${caps.ver}` });
    this.#queries++;
    try {
      const result = await this.#context.request(xml("iq", { type: "get", from, to: jid }, query));
      const answer = child(result, "query", DISCO_INFO_NS);
      return this.known(caps) ?? (answer && this.#learn(caps, answer));
    } catch (error) {
      if (error instanceof StanzaError) return this.known(caps);
      throw error;
    } finally {
      this.#queries--;
    }
  }

  #learn(caps: Caps, answer: Element): ReadonlySet<string> {
    const nodes = wantedNodes(answer);
    if (capsHash(answer, caps.hash) !== caps.ver) return nodes;
    this.#known.set(keyOf(caps), nodes);
    this.#context.memory.set(REMEMBERED + keyOf(caps), [...nodes]);
    if (this.#known.size > MAX_KNOWN) {
      const [oldest] = this.#known.keys();
      this.#known.delete(oldest);
      this.#context.memory.delete(REMEMBERED + oldest);
    }
    return nodes;
  }
}

function wantedNodes(answer: Element): Set<string> {
  const nodes = new Set<string>();
  let length = 0;
  for (const { attrs } of children(answer, "feature")) {
    if (!attrs.var?.endsWith(NOTIFY)) continue;
    length += attrs.var.length;
    if (length <= MAX_NAMES_LENGTH) nodes.add(attrs.var.slice(0, -NOTIFY.length));
  }
  return nodes;
}
