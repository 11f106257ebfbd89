/** What other features may ask of the pastebin. */

import { defineCall } from "../contract/mod.ts";

/** A paste from another server. `time` is in Unix milliseconds. */
export interface ImportedPaste {
  readonly id: string;
  readonly text: string;
  readonly time: number;
}

/** Adds a paste under its old id, whatever the quotas. It never expires. It can be repeated. */
export const importPaste = defineCall<ImportedPaste & { domain: string }>("pastebin.import");
