/** Which events notify which devices. */

import type { Element } from "../../xmpp/element.ts";
import { bareOf, parseJid } from "../../xmpp/jid.ts";
import { type Envelope, messageOf } from "../contract/mod.ts";
import type { SessionName } from "../contract/stream-messages.ts";
import type { PushContext } from "./feature.ts";
import type { PushService } from "./messages.ts";
import { isCallProposal, type Notice, noticeOf } from "./notice.ts";
import type { Batch, Notifier } from "./notifier.ts";
import { isSameService, type Registry } from "./registry.ts";
import type { Ties } from "./ties.ts";

const GATHER_MS = 1000;

interface Gathering {
  readonly batch: Batch & { readonly notices: Notice[] };
  readonly timer: ReturnType<typeof setTimeout>;
}

/** One method for each trigger. */
export class Triggers {
  /** By session id, or by bare JID for what a session has handed back. */
  readonly #gathering = new Map<string, Gathering>();

  constructor(
    private readonly context: PushContext,
    private readonly registry: Registry,
    private readonly ties: Ties,
    private readonly notifier: Notifier,
  ) {}

  /** `time` is when the server took the message. An old one comes from a session's queue. */
  async storedOffline(owner: string, stanza: Element, time: number): Promise<void> {
    const batch = this.#forAll(owner, stanza);
    if (Date.now() - time < GATHER_MS) await this.notifier.notify(batch);
    else this.#gather(owner, { ...batch, returned: true });
  }

  strayGroupchat({ to, stanza }: Envelope): Promise<void> {
    return this.notifier.notify(this.#forAll(bareOf(to), stanza));
  }

  /** A device with a session of its own hears of the message there, but a call cannot wait. */
  async archived({ to, stanza }: Envelope): Promise<void> {
    const owner = bareOf(to);
    const batch = this.#forAll(owner, stanza);
    const isArchived = batch.notices[0].archiveId !== undefined;
    if (!isArchived || this.context.sessions.of(owner).length === 0) return;
    const devices = batch.devices
      .filter((device) => isCallProposal(stanza) || !this.ties.isTied(owner, device));
    await this.notifier.notify({ ...batch, devices });
  }

  async waiting(name: SessionName, reason: string, stanzas: readonly Element[]): Promise<void> {
    const owner = bareOf(name.jid);
    const devices = this.ties.devicesOf(name);
    if (devices.length === 0) return;
    if (reason !== "overdue") this.ties.setHibernating(name, true);
    const notices = stanzas.map((stanza) => noticeOf(owner, stanza));
    this.#gather(name.session, { owner, devices, notices });
    if (reason === "hibernated") await this.#flush(name.session);
  }

  resumed(name: SessionName): void {
    this.ties.setHibernating(name, false);
    this.#take(name.session);
  }

  async ping(user: string, services?: readonly PushService[]): Promise<void> {
    const owner = parseJid(user)?.bare;
    if (owner === undefined) return;
    const wanted = services?.map(({ jid, node }) => ({ jid: parseJid(jid)?.full ?? jid, node }));
    const devices = (await this.registry.of(owner))
      .filter((device) => wanted?.some((service) => isSameService(service, device)) ?? true)
      .map(({ id }) => id);
    await this.notifier.notify({ owner, devices, notices: [{ important: false }] });
  }

  /** Sends what is being gathered, before the actor stops. */
  async flushAll(): Promise<void> {
    await Promise.all([...this.#gathering.keys()].map((key) => this.#flush(key)));
  }

  #forAll(owner: string, stanza: Element): Batch {
    return { owner, devices: this.registry.idsOf(owner), notices: [noticeOf(owner, stanza)] };
  }

  #gather(key: string, batch: Batch): void {
    if (batch.devices.length === 0) return;
    const gathering = this.#gathering.get(key) ?? {
      batch: { ...batch, notices: [] },
      timer: setTimeout(() => this.#flush(key), GATHER_MS),
    };
    this.#gathering.set(key, gathering);
    for (const notice of batch.notices) gathering.batch.notices.push(notice);
  }

  #take(key: string): Batch | undefined {
    const gathering = this.#gathering.get(key);
    clearTimeout(gathering?.timer);
    this.#gathering.delete(key);
    return gathering?.batch;
  }

  /** Never rejects. */
  async #flush(key: string): Promise<void> {
    const batch = this.#take(key);
    if (!batch) return;
    await this.notifier.notify(batch).catch((error) => {
      this.context.log.warn("Cannot send a push", { owner: batch.owner, error: messageOf(error) });
    });
  }
}
