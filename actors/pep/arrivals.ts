/** Follows who is available, and sends newcomers the last items (XEP-0163 §4.3.4). */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { type Envelope, messageOf, type SessionChange } from "../contract/mod.ts";
import { mayRead } from "../lib/pubsub/access.ts";
import { sendLastItem } from "../lib/pubsub/events.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { contactSeesOwner, ownerSeesContact, type RosterChange } from "../roster/messages.ts";
import { Capabilities, type Caps, capsIn, keyOf } from "./capabilities.ts";
import type { Device } from "./devices.ts";
import { sendLegacyBookmarks } from "./legacy-bookmarks.ts";
import { LEGACY_BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";

/** Keeps {@link Parts.devices} current. */
export class Arrivals {
  readonly #parts: Parts;
  readonly #capabilities: Capabilities;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#capabilities = new Capabilities(parts.context);
    for (const facts of parts.devices.remembered()) {
      const device = parts.devices.add(facts);
      if (facts.session === undefined || this.#isAvailable(facts.jid, facts.session)) {
        this.#detach(this.#resolve(device, { greet: false }));
      } else parts.devices.remove(facts.jid);
    }
  }

  /** A client of this server broadcast its presence. */
  async ownPresence({ stanza, from: jid, origin: { id: session } }: Envelope): Promise<void> {
    const { devices } = this.#parts;
    const caps = capsIn(stanza);
    if (!caps || !this.#isAvailable(jid, session)) return;
    const known = devices.get(jid);
    const device = known?.session === session
      ? known
      : devices.add({ jid, session, caps, owners: [] });
    await this.#follow(device, caps);
  }

  sessionChanged({ before, after }: SessionChange): void {
    const stays = after?.presence && after.id === before?.id;
    if (before && !stays) this.#parts.devices.remove(before.jid);
  }

  /** A client elsewhere sent an account its presence. Strangers are not followed. */
  async contactArrived({ stanza, from: jid, to }: Envelope): Promise<void> {
    const { devices, rosters } = this.#parts;
    const owner = bareOf(to);
    const caps = capsIn(stanza);
    const item = await rosters.item(owner, bareOf(jid));
    if (!caps || !item || item.subscription === "none") return;
    const device = devices.get(jid) ?? devices.add({ jid, caps, owners: [owner] });
    const wantedBefore = device.nodes;
    const isNewHere = !device.owners.includes(owner);
    if (isNewHere) devices.update(device, { owners: [...device.owners, owner] });
    await this.#follow(device, caps);
    if (isNewHere) await this.#greet(device, device.nodes.intersection(wantedBefore), [owner]);
  }

  async contactLeft({ from, to }: Envelope): Promise<void> {
    // Waits as an arrival does, so that it cannot overtake one.
    await this.#parts.rosters.item(bareOf(to), bareOf(from));
    this.#forget(from, bareOf(to));
  }

  /** A new subscriber gets the last items. The roster is not kept waiting for that. */
  rosterChanged({ owner, contact, before, after }: RosterChange): void {
    if (!after || after.subscription === "none") this.#forget(contact, owner);
    if (contactSeesOwner(before) || !contactSeesOwner(after)) return;
    for (const device of this.#parts.devices.of(contact)) {
      this.#detach(this.#greet(device, device.nodes, [owner]));
    }
  }

  /** An account no longer sees a client elsewhere, or any client of a bare JID. */
  #forget(jid: string, owner: string): void {
    const { devices } = this.#parts;
    for (const device of devices.of(bareOf(jid))) {
      if (device.session !== undefined || (device.jid !== jid && bareOf(jid) !== jid)) continue;
      const owners = device.owners.filter((other) => other !== owner);
      if (owners.length > 0) devices.update(device, { owners });
      else devices.remove(device.jid);
    }
  }

  #isAvailable(jid: string, id: string): boolean {
    const session = this.#parts.context.sessions.get(jid);
    return session?.id === id && session.presence !== undefined;
  }

  async #follow(device: Device, caps: Caps): Promise<void> {
    if (keyOf(caps) !== keyOf(device.caps)) this.#parts.devices.update(device, { caps });
    const resolving = this.#resolve(device, { greet: true });
    // A client may take its time to answer, and must not hold up the mailbox meanwhile.
    if (device.asking) this.#detach(resolving);
    else await resolving;
  }

  /** Brings a device's nodes up to its latest capabilities, with one query at a time. */
  async #resolve(device: Device, { greet }: { greet: boolean }): Promise<void> {
    const { caps } = device;
    if (device.resolved === keyOf(caps)) return;
    let nodes = this.#capabilities.known(caps);
    if (!nodes) {
      if (device.asking) return;
      device.asking = true;
      nodes = await this.#capabilities.ask(device.jid, device.owners[0] ?? bareOf(device.jid), caps)
        .finally(() => device.asking = false);
      if (this.#parts.devices.get(device.jid) !== device) return;
      if (device.caps !== caps) return await this.#resolve(device, { greet: true });
      if (!nodes) return;
    }
    const added = nodes.difference(device.nodes);
    device.nodes = nodes;
    device.resolved = keyOf(caps);
    if (!greet || added.size === 0) return;
    const owners = device.session === undefined ? device.owners : await this.#seenBy(device);
    await this.#greet(device, added, owners);
  }

  /** A local client's own account, and the accounts here whose presence it gets. */
  async #seenBy({ jid }: Device): Promise<string[]> {
    const { context, rosters } = this.#parts;
    const owners = [bareOf(jid)];
    for (const [contact, item] of (await rosters.get(bareOf(jid))).items) {
      const domain = ownerSeesContact(item) ? context.domain(domainOf(contact)) : undefined;
      if (domain?.kind === "host" && domain.features.includes("pep")) owners.push(contact);
    }
    return owners;
  }

  async #greet(
    device: Device,
    nodes: ReadonlySet<string>,
    owners: readonly string[],
  ): Promise<void> {
    if (nodes.size === 0) return;
    const { homes } = this.#parts;
    await Promise.all(
      owners.map((owner) => homes.open(owner, (home) => this.#sendLast(home, device.jid, nodes))),
    );
  }

  async #sendLast(home: Home, jid: string, wanted: ReadonlySet<string>): Promise<void> {
    const viewer = bareOf(jid);
    const isOwner = viewer === home.address;
    if (isOwner && wanted.has(LEGACY_BOOKMARKS)) await sendLegacyBookmarks(this.#parts, home, jid);
    const due = [...home.nodes.values()].filter(({ name, config }) =>
      wanted.has(name) && config.send_last_published_item === "on_sub_and_presence"
    );
    if (due.length === 0) return;
    if (!isOwner && !contactSeesOwner(await this.#parts.rosters.item(home.address, viewer))) return;
    await Promise.all(due.map(async (node) => {
      if (await mayRead(home, node, viewer)) await sendLastItem(home, node, jid);
    }));
  }

  #detach(work: Promise<void>): void {
    work.catch((error) => {
      this.#parts.context.log.warn("Cannot send the last items", { error: messageOf(error) });
    });
  }
}
