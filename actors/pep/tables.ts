/** The records that only this feature reads. */

import { defineTable } from "../contract/mod.ts";
import { defineTables } from "../lib/pubsub/model.ts";

const perAccount = { perAccount: true };

/** The accounts' nodes. */
export const nodeTables = defineTables("pep", perAccount);

/** A vCard without its photo, which lives in the avatar nodes. */
export interface StoredVcard {
  readonly xml: string;
  /** When it was set, in Unix milliseconds. */
  readonly time: number;
  /** The hash of a photo that came with it, and so is public although the nodes are not. */
  readonly publicPhoto?: string;
}

export const vcards = defineTable<[owner: string], StoredVcard>("pep", "vcards", perAccount);

/** Private XML: the elements of one name, each as text. */
export const privateXml = defineTable<[owner: string, ns: string, name: string], string[]>(
  "pep",
  "private",
  perAccount,
);

/** The accounts that deleted their bookmarks node, and so get no defaults again. */
export const clearedBookmarks = defineTable<[owner: string], true>("pep", "cleared", perAccount);
