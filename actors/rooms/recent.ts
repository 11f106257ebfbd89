/** The last messages of a room that keeps no log. They never reach the disk. */

import type { RoomLogItem } from "../archive/messages.ts";
import { serialize } from "../../xmpp/serialize.ts";

const MAX_MESSAGES = 100;
const MAX_CHARACTERS = 262_144;

/** A list that drops its oldest messages to stay small. */
export class RecentMessages {
  readonly #items = new Map<string, { item: RoomLogItem; size: number }>();
  #characters = 0;

  /** Oldest first. */
  all(): RoomLogItem[] {
    return Array.from(this.#items.values(), ({ item }) => item);
  }

  get(id: string): RoomLogItem | undefined {
    return this.#items.get(id)?.item;
  }

  add(item: RoomLogItem): void {
    this.delete(item.id);
    const size = serialize(item.stanza).length;
    this.#items.set(item.id, { item, size });
    this.#characters += size;
    for (const oldest of this.#items.keys()) {
      if (this.#items.size <= MAX_MESSAGES && this.#characters <= MAX_CHARACTERS) break;
      this.delete(oldest);
    }
  }

  delete(id: string): void {
    this.#characters -= this.#items.get(id)?.size ?? 0;
    this.#items.delete(id);
  }
}
