/** What Prosody's storage drivers have in common. */

import { parseDateTime } from "../../../xmpp/datetime.ts";
import { type Element, withAttrs } from "../../../xmpp/element.ts";
import { Damage, type Item, orSkip, required, type Skip, skip } from "../items.ts";
import type { LuaTable, LuaValue } from "./lua-data.ts";
import { asTable, asText, asTime, field, toElement } from "./values.ts";

/** What one user, or nobody, has in one store of one host. Reading may throw `Damage`. */
export interface Shelf {
  readonly host: string;
  readonly store: string;
  readonly user?: string;
  /** Where the operator can find it. */
  readonly origin: string;
  /** The content of a key-value store. */
  value(): LuaValue | undefined;
  /** The content of an archive store, oldest first. */
  records(): Iterable<LuaValue | undefined | Damage>;
}

/** Finds another shelf of the same host. */
export type Neighbours = (store: string, user: string | undefined) => Shelf | undefined;

/** Turns one shelf into items. */
export type Translator = (shelf: Shelf, neighbours: Neighbours) => Iterable<Item | Skip>;

/** A record of an archive store. */
export interface Archived {
  readonly position: number;
  readonly key?: string;
  readonly time?: number;
  readonly with?: string;
  readonly element: Element;
}

export function ownerOf({ user, host }: Shelf): string {
  return user === undefined ? host : `${user}@${host}`;
}

export function tableIn(shelf: Shelf): LuaTable {
  return required(asTable(shelf.value()), "table");
}

/** Each record of an archive store, or why it cannot be read. */
export function* archivedIn(shelf: Shelf): Generator<Archived | Skip> {
  let position = 0;
  for (const record of shelf.records()) {
    position++;
    try {
      if (record instanceof Damage) throw record;
      yield readArchived(record, position);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      yield skip(`${shelf.origin}, record ${position}`, error.message);
    }
  }
}

/** A translator that makes one item of each record of an archive store. */
export function eachArchived(read: (record: Archived, shelf: Shelf) => Item): Translator {
  return function* (shelf) {
    for (const record of archivedIn(shelf)) {
      if ("reason" in record) yield record;
      else yield orSkip(`${shelf.origin}, record ${record.position}`, () => read(record, shelf));
    }
  };
}

function readArchived(record: LuaValue | undefined, position: number): Archived {
  const element = toElement(record);
  return {
    position,
    key: asText(field(record, "key")),
    time: asTime(field(record, "when")) ?? parseDateTime(element.attrs.stamp ?? ""),
    with: asText(field(record, "with")),
    element: withAttrs(element, { stamp: undefined, stamp_legacy: undefined }),
  };
}
