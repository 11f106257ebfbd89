/** How records and the journal become documents. */

import { Buffer } from "node:buffer";
import type { CouchDatabase, CouchDocument } from "./database.ts";

const RECORD_PREFIX = "tercet-record-";
/** Longer text goes into an attachment, which CouchDB's limit on documents does not count. */
const LONGEST_INLINE = 32 * 1024;

/** Hex keeps the order of keys under every collation. */
export function idOf(key: string): string {
  return RECORD_PREFIX + Buffer.from(key, "latin1").toString("hex");
}

export function keyOf(id: string): string {
  return Buffer.from(id.slice(RECORD_PREFIX.length), "hex").toString("latin1");
}

/** The fields of a document that holds this text. */
export function holding(text: string): Record<string, unknown> {
  if (text.length <= LONGEST_INLINE) return { text };
  const data = Buffer.from(text).toString("base64");
  return { _attachments: { text: { content_type: "application/octet-stream", data } } };
}

export async function textOf(database: CouchDatabase, doc: CouchDocument): Promise<string> {
  if (typeof doc.text === "string") return doc.text;
  const [row] = await database.rows({ keys: [doc._id], include_docs: true, attachments: true });
  const attachments = row.doc?._attachments as { text?: { data?: string } } | undefined;
  const data = attachments?.text?.data;
  if (data === undefined) throw new Error(`The document "${doc._id.slice(0, 80)}" is damaged`);
  return Buffer.from(data, "base64").toString();
}
