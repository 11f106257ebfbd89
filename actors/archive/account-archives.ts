/** Stores the messages of accounts. */

import { type Element, withAttrs } from "../../xmpp/element.ts";
import { bareOf, domainOf, parseJid } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import {
  type Context,
  type Envelope,
  messageOf,
  note,
  pass,
  replace,
  type Verdict,
} from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import type { TimelineReader, TimelineValue } from "../lib/timeline.ts";
import { isFromRoom, isWorthKeeping, withoutNamespaces, withStanzaId } from "./content.ts";
import type { feature } from "./feature.ts";
import { type ImportedEntry, senderArchiveId } from "./messages.ts";
import type { PreferenceBook } from "./preferences.ts";
import { accountLog } from "./tables.ts";
import { TimelineWriter } from "./timeline-writer.ts";

const EXPIRY_BATCH = 250;
const WATCHED_ACCOUNTS = 20_000;
/** An archive is measured again once it has grown by this share of its limit. */
const GROWTH_BETWEEN_TRIMS = 0.1;

/** The archives of all accounts. */
export class AccountArchives {
  readonly #writer: TimelineWriter<TimelineValue>;
  /** Characters that each archive has gained since it was measured. */
  readonly #growth = new LruMap<string, number>(WATCHED_ACCOUNTS);

  constructor(
    private readonly context: Context<typeof feature>,
    private readonly preferences: PreferenceBook,
  ) {
    this.#writer = new TimelineWriter(context.store, accountLog);
  }

  reader(account: string): TimelineReader<TimelineValue> {
    return this.#writer.reader(account);
  }

  /** Stores a message for its sender and its recipient in one commit, and stamps it. */
  async record(envelope: Envelope): Promise<Verdict> {
    const { id, stanza, from, to } = envelope;
    if (!isWorthKeeping(stanza)) return pass();
    const [sender, recipient] = [bareOf(from), bareOf(to)];
    const forSender = envelope.origin.kind === "client" && await this.#keeps(sender, to);
    const forRecipient = await this.#reachesAccount(envelope) && await this.#keeps(recipient, from);

    const peers = new Map<string, string>();
    if (forSender) peers.set(sender, recipient);
    if (forRecipient) peers.set(recipient, sender);
    await this.#append(id, stanza.attrs.to ? stanza : withAttrs(stanza, { to }), peers);

    const notes = forSender ? note(senderArchiveId, id) : undefined;
    return forRecipient ? replace(withStanzaId(stanza, recipient, id), notes) : pass(notes);
  }

  /** Adds entries that are not there yet, all or none. */
  async insert(account: string, entries: readonly ImportedEntry[]): Promise<void> {
    const changes = entries.flatMap(({ id, time, stanza }) => {
      const value = { peer: peerOf(account, stanza), xml: serialize(stanza) };
      return this.#writer.insert(account, id, time, value).changes;
    });
    await this.#writer.commit([account], changes);
  }

  /** Every account that has entries. */
  async *accounts(): AsyncGenerator<string> {
    let after: [string] | undefined;
    while (true) {
      const [next] = await this.context.store.scan(accountLog.entries, { after, limit: 1 });
      if (!next) return;
      after = [next.key[0]];
      yield next.key[0];
    }
  }

  /** Deletes what is older than `cutoff`. */
  async expire(account: string, cutoff: number): Promise<void> {
    while (true) {
      const entries = await this.#writer.expired(account, cutoff, EXPIRY_BATCH);
      if (entries.length === 0) return;
      const changes = entries.flatMap((entry) => this.#writer.removal(account, entry));
      await this.#writer.commit([account], changes);
    }
  }

  forget(account: string): void {
    this.#writer.forget(account);
    this.preferences.forget(account);
  }

  async #append(id: string, stanza: Element, peers: Map<string, string>): Promise<void> {
    const owners: string[] = [];
    for (const owner of peers.keys()) {
      if (!await this.#writer.has(owner, id)) owners.push(owner);
    }
    if (owners.length === 0) return;
    await this.#writer.whenLoaded(owners, () => {
      let kept: Element | undefined;
      let xml = "";
      const changes = owners.flatMap((owner) => {
        const unwanted = this.context.options(domainOf(owner)).dont_archive_namespaces;
        const stripped = withoutNamespaces(stanza, unwanted);
        if (stripped !== kept) xml = serialize(stripped);
        kept = stripped;
        this.#noteGrowth(owner, xml.length);
        return this.#writer.append(owner, id, { peer: peers.get(owner) ?? owner, xml }).changes;
      });
      return this.#writer.commit(owners, changes);
    });
  }

  #noteGrowth(account: string, size: number): void {
    const limit = this.context.options(domainOf(account)).archive_size_limit;
    if (limit === undefined) return;
    const growth = (this.#growth.get(account) ?? 0) + size;
    const isDue = growth >= limit * GROWTH_BETWEEN_TRIMS;
    this.#growth.set(account, isDue ? 0 : growth);
    if (!isDue) return;
    this.#trim(account, limit).catch((error) => {
      this.context.log.warn("Cannot trim an archive", { account, error: messageOf(error) });
    });
  }

  async #trim(account: string, limit: number): Promise<void> {
    let size = 0;
    for await (const { position, value } of this.reader(account).walk({ reverse: true })) {
      size += value.xml.length;
      if (size > limit) return await this.expire(account, position[0]);
    }
  }

  #keeps(account: string, peer: string): Promise<boolean> | false {
    const isOn = this.context.domain(domainOf(account))?.features.includes("archive") ?? false;
    return isOn && this.preferences.wants(account, peer);
  }

  #reachesAccount({ target, to, stanza }: Envelope): Promise<boolean> | boolean {
    if (isFromRoom(stanza)) return false;
    if (target === "account" || target === "absent") return this.context.accountExists(bareOf(to));
    return target === "self" || target === "resource";
  }
}

function peerOf(account: string, { attrs }: Element): string {
  const from = parseJid(attrs.from ?? "")?.bare ?? account;
  return from === account ? parseJid(attrs.to ?? "")?.bare ?? account : from;
}
