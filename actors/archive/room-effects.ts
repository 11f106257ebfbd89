/** Works out what a new entry does to earlier ones, so that readers need never look for it. */

import { bareOf } from "../../xmpp/jid.ts";
import type { Store } from "../contract/mod.ts";
import { type Located, MAX_ID_LENGTH, type TimelineReader } from "../lib/timeline.ts";
import type { EntryLink, Removal, RoomEntry } from "./messages.ts";
import { type Reading, tombstoneOf } from "./room-entry.ts";
import { roomSenderIds } from "./tables.ts";

type Stored = Located<RoomEntry>;

/** A new entry with its links, and the earlier entries as they become. */
export interface Resolution {
  readonly entry: RoomEntry;
  /** The message that it corrects, which must get a link to it. */
  readonly corrected?: Stored;
  readonly reactedTo?: Stored;
  /** The tombstones to write. */
  readonly erased?: readonly Stored[];
  /** The ids of those, and of the versions that were tombstones already. */
  readonly removed?: readonly string[];
}

const MAX_CORRECTIONS = 1000;
const MAX_REACTING_AUTHORS = 1000;

/** A link to an entry. */
export function linkTo({ id, position, value }: Stored): EntryLink {
  return { id, position, published: value.published };
}

/** Resolves references within one room's log. It writes nothing. */
export class EffectResolver {
  constructor(
    private readonly store: Store,
    private readonly room: string,
    private readonly reader: TimelineReader<RoomEntry>,
  ) {}

  async resolve(reading: Reading, time: number): Promise<Resolution> {
    const resolution = await this.#resolveEffect(reading, time);
    const { entry, corrected, reactedTo, erased = [] } = resolution;
    const affects = [corrected, reactedTo, ...erased].flatMap((target) =>
      target ? [target.position] : []
    );
    return affects.length > 0 ? { ...resolution, entry: { ...entry, affects } } : resolution;
  }

  async #resolveEffect(reading: Reading, time: number): Promise<Resolution> {
    const { effect, repliesTo, messageId } = reading;
    const replied = repliesTo === undefined ? undefined : await this.reader.find(repliesTo);
    const entry = replied ? { ...reading.entry, repliesTo: linkTo(replied) } : reading.entry;
    switch (effect?.kind) {
      case "correction":
        return await this.#correct(entry, effect.target);
      case "reaction":
        return { entry, reactedTo: await this.#react(entry, effect.target, effect.emoji) };
      case "retraction": {
        const target = await this.reader.find(effect.target) ??
          await this.#sentAs(entry, effect.target);
        if (!target || !sameAuthor(entry, target.value)) return { entry };
        return { entry, ...await this.erase(target, { kind: "retracted", time }, messageId) };
      }
      case "moderation": {
        const target = await this.reader.find(effect.target);
        const removal: Removal = { kind: "moderated", time, by: effect.by, reason: effect.reason };
        return { entry, ...target && await this.erase(target, removal, messageId) };
      }
      default:
        return { entry };
    }
  }

  /** Tombstones for every version of a message that still has content. */
  async erase(
    target: Stored,
    removal: Removal,
    noticeId?: string,
  ): Promise<Pick<Resolution, "erased" | "removed">> {
    if (target.value.kind === "presence") return {};
    const first = await this.#firstVersion(target);
    const later = (first.value.corrections ?? []).map((link) => this.reader.at(link.position));
    const versions = [first, ...await Promise.all(later)].filter((version) =>
      version !== undefined
    );
    const erased = versions.filter(({ value }) => !value.removed).map((version) => ({
      ...version,
      value: tombstoneOf(this.room, version.value, removal, noticeId),
    }));
    return { erased, removed: versions.map(({ id }) => id) };
  }

  async #correct(entry: RoomEntry, senderId: string): Promise<Resolution> {
    const target = entry.kind === "message" ? await this.#sentAs(entry, senderId) : undefined;
    if (!target || !sameAuthor(entry, target.value)) return { entry };
    const corrected = await this.#firstVersion(target);
    const { removed, corrections = [] } = corrected.value;
    if (removed || corrections.length >= MAX_CORRECTIONS) return { entry };
    return { entry: { ...entry, corrects: linkTo(corrected) }, corrected };
  }

  async #react(
    entry: RoomEntry,
    id: string,
    emoji: readonly string[],
  ): Promise<Stored | undefined> {
    const target = await this.reader.find(id);
    if (target?.value.kind !== "message" || target.value.removed) return undefined;
    const { author, published } = entry;
    const reactions = (target.value.reactions ?? []).filter((other) => other.author !== author);
    if (reactions.length >= MAX_REACTING_AUTHORS) return undefined;
    if (emoji.length > 0) reactions.push({ author, emoji, published });
    return { ...target, value: { ...target.value, reactions } };
  }

  async #sentAs({ author }: RoomEntry, senderId: string): Promise<Stored | undefined> {
    if (senderId.length > MAX_ID_LENGTH) return undefined;
    const position = await this.store.get(roomSenderIds, [this.reader.owner, author, senderId]);
    return position && await this.reader.at(position);
  }

  async #firstVersion(version: Stored): Promise<Stored> {
    const { corrects } = version.value;
    return (corrects && await this.reader.at(corrects.position)) ?? version;
  }
}

/** Without occupant ids an author is only a nick, which someone else may have taken since. */
function sameAuthor(a: RoomEntry, b: RoomEntry): boolean {
  if (a.author !== b.author) return false;
  return !a.sender || !b.sender || bareOf(a.sender) === bareOf(b.sender);
}
