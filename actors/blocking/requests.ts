/** A client's requests to read and change its block list. */

import { children, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { bareOf, domainOf, parseJid } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import type { SessionNotes } from "../lib/session-notes.ts";
import type { BlockingContext } from "./feature.ts";
import type { ListChange, Lists } from "./lists.ts";
import { BLOCKING_NS } from "./namespaces.ts";
import type { PresenceEffects } from "./presence.ts";
import { readReport, Reports } from "./reports.ts";

/** An address can have 3,071 bytes, so the number of items alone would allow a huge list. */
const CHARACTERS_PER_ITEM = 200;

/** Answers the blocking command. */
export class Requests {
  readonly #reports: Reports;

  constructor(
    private readonly context: BlockingContext,
    private readonly lists: Lists,
    private readonly effects: PresenceEffects,
    /** The sessions that have fetched the list, and so hear of changes. */
    private readonly interested: SessionNotes<true>,
  ) {
    this.#reports = new Reports(context);
  }

  async answer({ stanza, from, origin, time }: Envelope): Promise<Element | void> {
    const owner = bareOf(from);
    const payload = payloadOf(stanza);
    switch (`${stanza.attrs.type} ${payload?.name}`) {
      case "get blocklist":
        this.interested.set({ id: origin.id, jid: from }, true);
        return listElement("blocklist", await this.lists.get(owner));
      case "set block":
        return await this.#block(owner, itemsOf(payload), time);
      case "set unblock":
        return await this.#unblock(owner, [...itemsOf(payload).keys()]);
      default:
        throw new StanzaError("bad-request", {
          text: "Cannot answer: get <blocklist/>, or set <block/> or <unblock/>",
        });
    }
  }

  /** Tells the owner's devices and contacts of a change that named these addresses. */
  async announce(name: "block" | "unblock", jids: string[], change: ListChange): Promise<void> {
    const payload = listElement(name, jids);
    for (const { jid } of this.interested.sessionsOf(change.owner)) {
      this.context.write(jid, [xml("iq", { type: "set", id: randomId(), to: jid }, payload)]);
    }
    await this.effects.follow(change);
  }

  async #block(owner: string, items: Map<string, Element>, time: number): Promise<void> {
    const jids = [...items.keys()];
    if (jids.length === 0) {
      throw new StanzaError("bad-request", { text: "Cannot block: name at least one address" });
    }
    const limit = this.context.options(domainOf(owner)).blocklist_max_items;
    const change = await this.lists.change(owner, (list) => {
      const fresh = jids.filter((jid) => !list.has(jid));
      if (fresh.length > 0) checkQuota([...fresh, ...list], limit);
      return { add: new Map(fresh.map((jid) => [jid, time])) };
    });
    await this.announce("block", jids, change);
    const reports = [...items].flatMap(([jid, item]) => readReport(item, jid) ?? []);
    await this.#reports.forward(owner, reports);
  }

  async #unblock(owner: string, jids: string[]): Promise<void> {
    const change = await this.lists.change(owner, (list) => (
      { remove: jids.length > 0 ? jids : [...list] }
    ));
    await this.announce("unblock", jids, change);
  }
}

function checkQuota(jids: readonly string[], maxItems: number): void {
  const maxCharacters = maxItems * CHARACTERS_PER_ITEM;
  const characters = jids.reduce((sum, jid) => sum + jid.length, 0);
  if (jids.length <= maxItems && characters <= maxCharacters) return;
  throw new StanzaError("policy-violation", {
    text: `Cannot block "${jids[0]}": a block list holds at most ${maxItems} addresses, ` +
      `of ${maxCharacters} characters in all`,
  });
}

/** The `<item/>` elements by their normalised addresses. One bad address refuses the request. */
function itemsOf(payload: Element | undefined): Map<string, Element> {
  const items = new Map<string, Element>();
  for (const item of children(payload, "item")) {
    const given = item.attrs.jid;
    if (given === undefined) {
      throw new StanzaError("bad-request", { text: 'Cannot read an item: it needs a "jid"' });
    }
    const jid = parseJid(given);
    if (!jid) {
      const shown = given.slice(0, 100).toWellFormed();
      throw new StanzaError("jid-malformed", {
        text: `Cannot read the item "${shown}": it must be an XMPP address or a domain`,
      });
    }
    items.set(jid.full, item);
  }
  return items;
}

function listElement(name: string, jids: Iterable<string>): Element {
  return xml(name, { xmlns: BLOCKING_NS }, Array.from(jids, (jid) => xml("item", { jid })));
}
