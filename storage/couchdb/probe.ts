/** Some builds of CouchDB have a Snappy codec that garbles repeated text, and report no error. */

import type { CouchDatabase } from "./database.ts";

const PROBE_ID = "tercet-probe";
const PROBE_TEXT = ["ab", "abc", "abcde", "abcdefg", "€"].map((unit) => unit.repeat(100)).join(" ");

/** Rejects unless what was written before, and what is written now, comes back the same. */
export async function checkFidelity(database: CouchDatabase): Promise<void> {
  const earlier = await database.get(PROBE_ID);
  if (earlier && earlier.text !== PROBE_TEXT) {
    throw new Error("CouchDB garbles what it stored earlier; use another build of it");
  }
  const [_rev] = await database.write([{ _id: PROBE_ID, _rev: earlier?._rev, text: PROBE_TEXT }]);
  if ((await database.get(PROBE_ID))?.text === PROBE_TEXT) return;
  // If it stayed, the database would be refused even after the setting is changed.
  await database.write([{ _id: PROBE_ID, _rev, _deleted: true }]);
  throw garbling();
}

export function garbling(): Error {
  return new Error(
    'CouchDB garbles what it stores; set "file_compression = deflate_6" in its [couchdb] section ' +
      "and restart it, or use another build",
  );
}
