/** File ids. Knowing one is the right to download its file. */

import { randomId, sortableId, timeOfId } from "../../xmpp/ids.ts";

const SORTABLE_LENGTH = 20;
const EXTRA_LENGTH = 12;

export function newFileId(): string {
  return sortableId() + randomId(EXTRA_LENGTH);
}

/** When the slot was given out. */
export function timeOfFile(id: string): number {
  return timeOfId(id.slice(0, SORTABLE_LENGTH)) ?? 0;
}
