import { defineTable } from "../contract/mod.ts";

/** What the quotas and the clean-up need to know of a file. */
export interface Holding {
  /** A bare JID. */
  readonly owner: string;
  /** The domain of the upload service. */
  readonly service: string;
  readonly size: number;
}

/** Every file that is or may be on the disk. Ids sort by the time of the request. */
export const holdings = defineTable<[id: string], Holding>("upload", "holdings");

/** What the uploader said about a file. */
export interface FileFacts {
  readonly name: string;
  readonly type: string;
  readonly size: number;
}

/** A file without a record here is not served, and is deleted at the next start. */
export const files = defineTable<[owner: string, id: string], FileFacts>("upload", "files", {
  perAccount: true,
});

/** The files that have yet to arrive, with the hash of the token that may send each. */
export const openSlots = defineTable<[id: string], string>("upload", "slots");
