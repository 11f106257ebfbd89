/** Every change to a flag, whoever asks for it. Refusals are `OperatorError`s. */

import { parseJid } from "../../xmpp/jid.ts";
import { type Change, OperatorError, put, remove } from "../contract/mod.ts";
import { readAccount } from "../lib/command-addresses.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { FlagsContext } from "./feature.ts";
import {
  accountFlags,
  type Flag,
  flagChanged,
  type FlagImport,
  type FlagRequest,
  flagsImported,
  type ImportedFlag,
} from "./messages.ts";

const MAX_NAME_LENGTH = 128;
const MAX_COMMENT_LENGTH = 1024;
const MAX_FLAGS = 256;
/** In the year 9999. */
const LAST_SECOND = 253_402_214_400;
const ACCOUNTS_AT_ONCE = 200;

interface Tally extends FlagImport {
  imported: number;
  present: number;
  readonly skipped: FlagImport["skipped"][number][];
  readonly changed: string[];
}

/** The only writer of the flags table. */
export class Ledger {
  readonly #queue = new KeyedQueue();

  constructor(private readonly context: FlagsContext) {}

  /** An account's flags, sorted by name. */
  async of(jid: string): Promise<Map<string, Flag>> {
    const rows = await this.context.store.scan(accountFlags, { prefix: [jid] });
    return new Map(rows.map(({ key, value }) => [key[1], value]));
  }

  /** Sets or renews a flag. */
  add({ jid: given, flag, source }: FlagRequest, comment?: string): Promise<void> {
    return this.#edit(given, "add the flag", async (jid, flags) => {
      const when = Math.floor(Date.now() / 1000);
      const before = flags.get(flag);
      const after: Flag = source === "firewall"
        ? { ...before ?? { mark: true }, when }
        : { when, comment: comment || undefined };
      const flaw = flawOf(flag, after, flags);
      if (flaw) throw new OperatorError(`Cannot add the flag: ${flaw}`);
      // A rule may mark a sender for every stanza of a flood.
      if (source === "firewall" && before?.when === when) return;
      await this.context.store.commit([put(accountFlags, [jid, flag], after)]);
      await this.context.emit(flagChanged, { jid, flag, source, after });
    });
  }

  /** Removes a flag, and says whether it was set. */
  remove({ jid: given, flag, source }: FlagRequest): Promise<boolean> {
    return this.#edit(given, "remove the flag", async (jid, flags) => {
      if (!flags.has(flag)) return false;
      await this.context.store.commit([remove(accountFlags, [jid, flag])]);
      await this.context.emit(flagChanged, { jid, flag, source });
      return true;
    });
  }

  /** Merges flags from elsewhere with those that are set. */
  async import(flags: readonly ImportedFlag[]): Promise<FlagImport> {
    const tally: Tally = { imported: 0, present: 0, skipped: [], changed: [] };
    const byAccount = [...Map.groupBy(flags, ({ jid }) => jid)];
    try {
      for (let start = 0; start < byAccount.length; start += ACCOUNTS_AT_ONCE) {
        const some = byAccount.slice(start, start + ACCOUNTS_AT_ONCE);
        await Promise.all(some.map(([jid, own]) => this.#merge(jid, own, tally)));
      }
    } finally {
      if (tally.changed.length > 0) await this.context.emit(flagsImported, { jids: tally.changed });
    }
    return { imported: tally.imported, present: tally.present, skipped: tally.skipped };
  }

  /** Makes an account's marks plain flags with this comment. Their times stay. */
  migrateMarks(given: string, comment: string): Promise<void> {
    return this.#edit(given, "migrate the marks", async (jid, flags) => {
      const marks = [...flags].filter(([, { mark }]) => mark);
      await this.context.store.commit(
        marks.map(([name, flag]) =>
          put(accountFlags, [jid, name], { when: flag.when, comment: flag.comment ?? comment })
        ),
      );
    });
  }

  /** Waits for an account's writes, so that none lands after its records are erased. */
  settled(jid: string): Promise<void> {
    return this.#queue.run(jid, () => {});
  }

  async #merge(given: string, incoming: readonly ImportedFlag[], tally: Tally): Promise<void> {
    try {
      await this.#edit(given, "import the flag", async (jid, flags) => {
        const changes: Change[] = [];
        for (const { flag, when, comment, mark } of incoming) {
          const record = { when, comment, mark };
          const flaw = flawOf(flag, record, flags);
          if (flags.has(flag)) tally.present++;
          else if (flaw) {
            tally.skipped.push({ jid, flag, reason: `Cannot import the flag: ${flaw}` });
          } else {
            flags.set(flag, record);
            changes.push(put(accountFlags, [jid, flag], record));
          }
        }
        if (changes.length === 0) return;
        tally.changed.push(jid);
        await this.context.store.commit(changes);
        tally.imported += changes.length;
      });
    } catch (error) {
      if (!(error instanceof OperatorError)) throw error;
      for (const { flag } of incoming) {
        tally.skipped.push({ jid: given, flag, reason: error.message });
      }
    }
  }

  #edit<Result>(
    given: string,
    action: string,
    edit: (jid: string, flags: Map<string, Flag>) => Promise<Result>,
  ): Promise<Result> {
    // Queued before anything is awaited, so that a mark and its removal keep their order.
    return this.#queue.run(parseJid(given)?.bare ?? given, async () => {
      const jid = await readAccount(this.context, given, action);
      return await edit(jid, await this.of(jid));
    });
  }
}

function flawOf(name: string, flag: Flag, held: ReadonlyMap<string, Flag>): string | undefined {
  if (!name || name.length > MAX_NAME_LENGTH) {
    return `a name must have 1 to ${MAX_NAME_LENGTH} characters, got ${name.length}`;
  }
  if (flag.comment !== undefined && flag.comment.length > MAX_COMMENT_LENGTH) {
    return `a comment can have ${MAX_COMMENT_LENGTH} characters, got ${flag.comment.length}`;
  }
  if (!(flag.when >= 0 && flag.when <= LAST_SECOND)) {
    return `its time must be in Unix seconds, got ${flag.when}`;
  }
  if (!held.has(name) && held.size >= MAX_FLAGS) {
    return `an account can have ${MAX_FLAGS} flags; remove one first`;
  }
}
