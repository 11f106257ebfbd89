/** Takes entries from another server's archive. */

import { parseJid } from "../../xmpp/jid.ts";
import { type Context, OperatorError } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { MAX_ID_LENGTH, type TimelineReader, type TimelineValue } from "../lib/timeline.ts";
import { describeRoom } from "../rooms/messages.ts";
import type { AccountArchives } from "./account-archives.ts";
import type { feature } from "./feature.ts";
import type { ImportedEntry, ImportRequest } from "./messages.ts";
import type { RoomArchives } from "./room-archives.ts";

const MAX_ENTRIES = 1000;

/** Checks imports, and leaves out what is there already. */
export class Importer {
  readonly #queue = new KeyedQueue();

  constructor(
    private readonly context: Context<typeof feature>,
    private readonly accounts: AccountArchives,
    private readonly rooms: RoomArchives,
  ) {}

  async run({ kind, owner, entries }: ImportRequest): Promise<{ added: number; skipped: number }> {
    const jid = parseJid(owner);
    if (jid?.local === undefined || jid.resource !== undefined) {
      refuse(owner, "it must be a bare JID");
    }
    if (entries.length > MAX_ENTRIES) {
      refuse(owner, `one call takes at most ${MAX_ENTRIES} entries, got ${entries.length}`);
    }
    for (const entry of entries) {
      const fault = faultOf(entry, kind);
      if (fault) refuse(owner, `the entry "${entry.id}" ${fault}`);
    }
    const added = await this.#queue.run(
      jid.bare,
      () =>
        kind === "room"
          ? this.#intoRoom(jid.bare, jid.domain, entries)
          : this.#intoAccount(jid.bare, entries),
    );
    return { added, skipped: entries.length - added };
  }

  async #intoAccount(account: string, entries: readonly ImportedEntry[]): Promise<number> {
    if (!await this.context.accountExists(account)) refuse(account, "there is no such account");
    const fresh = await missingFrom(this.accounts.reader(account), entries);
    if (fresh.length > 0) await this.accounts.insert(account, fresh);
    return fresh.length;
  }

  async #intoRoom(
    room: string,
    service: string,
    entries: readonly ImportedEntry[],
  ): Promise<number> {
    const facts = this.context.canCall(describeRoom, service) &&
      await this.context.call(describeRoom, { room }, service);
    if (!facts) refuse(room, "there is no such room");
    if (entries.length === 0) return 0;
    const log = { room, logId: facts.logId };
    const fresh = await missingFrom(this.rooms.reader(log.logId), entries);
    await this.rooms.insert(log, fresh);
    // Skipped entries too: an interrupted import may have stored them unannounced.
    await this.rooms.announceImport(log, entries.map((entry) => entry.time));
    return fresh.length;
  }
}

function refuse(owner: string, reason: string): never {
  throw new OperatorError(`Cannot import into the archive of "${owner}": ${reason}`);
}

function faultOf(
  { id, time, stanza }: ImportedEntry,
  kind: ImportRequest["kind"],
): string | undefined {
  if (id === "" || id.length > MAX_ID_LENGTH) {
    return `must have an id of 1 to ${MAX_ID_LENGTH} characters`;
  }
  if (!Number.isInteger(time) || time < 0 || time > Date.now()) {
    return `must have a past time in whole Unix milliseconds, got ${time}`;
  }
  const fits = stanza.name === "message" || (kind === "room" && stanza.name === "presence");
  return fits ? undefined : `must be a message, got <${stanza.name}/>`;
}

async function missingFrom<Value extends TimelineValue>(
  reader: TimelineReader<Value>,
  entries: readonly ImportedEntry[],
): Promise<ImportedEntry[]> {
  const distinct = [...new Map(entries.map((entry) => [entry.id, entry])).values()];
  const found = await Promise.all(distinct.map((entry) => reader.find(entry.id)));
  return distinct.filter((_, index) => !found[index]);
}
