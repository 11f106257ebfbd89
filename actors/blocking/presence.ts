/** What blocking and unblocking do to presence, in both directions. */

import { type Element, withAttrs, xml } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Session } from "../contract/mod.ts";
import { directedPresenceOf, sendPresence } from "../presence/messages.ts";
import {
  cancelSubscription,
  contactSeesOwner,
  ownerSeesContact,
  pendingRequests,
  type RosterItem,
  rosterItems,
} from "../roster/messages.ts";
import type { BlockingContext } from "./feature.ts";
import { blockedResources, blocks, type List, type ListChange } from "./lists.ts";

/** Subscriptions stay as they are, so that nobody can tell a block from a logout. */
export class PresenceEffects {
  readonly #discarding = new Set<string>();

  constructor(private readonly context: BlockingContext) {}

  /** Whether a contact's request is being dropped, which the contact must not hear of. */
  isDiscardingRequest(owner: string, contact: string): boolean {
    return this.#discarding.has(`${owner} ${contact}`);
  }

  async follow({ owner, before, after }: ListChange): Promise<void> {
    if (before === after) return;
    const isCut = (jid: string) => blocks(owner, after, jid) && !blocks(owner, before, jid);
    const isRestored = (jid: string) => blocks(owner, before, jid) && !blocks(owner, after, jid);
    const roster = await this.context.store.scan(rosterItems, { prefix: [owner] });
    const told = new Set<string>();
    for (const { key: [, contact], value: item } of roster) {
      const restored = isRestored(contact) ? [contact] : blockedResources(before, contact);
      for (const jid of restored.filter(isRestored)) await this.#restore(owner, jid, item);
      const cut = isCut(contact) ? [contact] : blockedResources(after, contact);
      for (const jid of cut.filter(isCut)) {
        this.#cut(owner, jid, item);
        if (contactSeesOwner(item)) told.add(jid);
      }
    }
    if (after.size < before.size) return;
    await this.#endDirected(owner, isCut, told);
    await this.#discardRequests(owner, isCut);
  }

  /**
   * Sends presence for a contact's bare JID past the resources that are blocked. Returns `false`
   * if there is no need to, and the stanza may go as it is.
   */
  steer(owner: string, list: List, presence: Element, contact: string): boolean {
    const { context } = this;
    const { from = owner, type } = presence.attrs;
    if (presence.name !== "presence" || (type && type !== "unavailable")) return false;
    const hidden = blockedResources(list, contact).filter((jid) => blocks(owner, list, jid));
    if (hidden.length === 0) return false;
    if (this.#isLocal(contact)) {
      for (const { jid } of this.#available(contact)) {
        if (!hidden.includes(jid)) context.send(withAttrs(presence, { to: jid }));
      }
      return true;
    }
    // Another server gives it to all resources, so the blocked ones can only be told otherwise.
    context.send(withAttrs(presence, { to: contact }));
    if (!type) hidden.forEach((jid) => context.send(unavailable(from, jid)));
    return true;
  }

  #cut(owner: string, contact: string, item: RosterItem): void {
    const { context } = this;
    const own = this.#available(owner);
    if (contactSeesOwner(item)) {
      for (const { jid } of own) context.send(unavailable(jid, contact));
    }
    if (!ownerSeesContact(item)) return;
    // The contact's logout will not get through, so it would stay online on the owner's screens.
    const gone = this.#isLocal(contact) && contact === bareOf(contact)
      ? this.#available(contact).map(({ jid }) => jid)
      : [contact];
    for (const { jid } of own) context.write(jid, gone.map((from) => unavailable(from, jid)));
  }

  async #restore(owner: string, contact: string, item: RosterItem): Promise<void> {
    const { context } = this;
    const host = domainOf(owner);
    if (this.#available(owner).length === 0) return;
    if (contactSeesOwner(item)) {
      await context.call(sendPresence, { owner, contact, presence: "current" }, host);
    }
    if (ownerSeesContact(item)) {
      context.send(xml("presence", { type: "probe", from: owner, to: bareOf(contact) }));
    }
  }

  /** This also takes the owner out of a blocked room, which no later stanza could. */
  async #endDirected(
    owner: string,
    isCut: (jid: string) => boolean,
    told: ReadonlySet<string>,
  ): Promise<void> {
    const { context } = this;
    const host = domainOf(owner);
    if (context.sessions.of(owner).length === 0 || !context.canCall(directedPresenceOf, host)) {
      return;
    }
    for (const { from, to } of await context.call(directedPresenceOf, { owner }, host)) {
      const wasTold = (told.has(to) || told.has(bareOf(to))) &&
        context.sessions.get(from)?.presence;
      if (isCut(to) && !wasTold) context.send(unavailable(from, to));
    }
  }

  /** A stored request would otherwise be shown again at every login. */
  async #discardRequests(owner: string, isCut: (jid: string) => boolean): Promise<void> {
    const { context } = this;
    const requests = await context.store.scan(pendingRequests, { prefix: [owner] });
    for (const contact of requests.map(({ key }) => key[1]).filter(isCut)) {
      const pair = `${owner} ${contact}`;
      this.#discarding.add(pair);
      try {
        await context.call(cancelSubscription, { owner, contact }, domainOf(owner));
      } finally {
        this.#discarding.delete(pair);
      }
    }
  }

  #isLocal(contact: string): boolean {
    return this.context.domain(domainOf(contact))?.kind === "host";
  }

  #available(account: string): Session[] {
    return this.context.sessions.of(account).filter(({ presence }) => presence);
  }
}

function unavailable(from: string, to: string): Element {
  return xml("presence", { type: "unavailable", from, to });
}
