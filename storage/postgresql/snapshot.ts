import { type Batch, EVERYTHING, type Snapshot } from "../backend.ts";
import { connect } from "./connect.ts";
import { scanRecords } from "./records.ts";

const SNAPSHOT_ROWS = 1000;

/** Reads all records as they are now, on a connection of its own. */
export async function openSnapshot(url: URL): Promise<Snapshot> {
  const sql = connect(url, "tercet backup");
  const close = (): Promise<void> => sql.end({ timeout: 1 });
  try {
    const reader = await sql.reserve();
    await reader`begin isolation level repeatable read read only`;
    // The first query fixes the moment.
    await reader`select from tercet_writer`;
    let start = EVERYTHING.start;
    const next = async (): Promise<Batch> => {
      const batch = await scanRecords(reader, { ...EVERYTHING, start, limit: SNAPSHOT_ROWS });
      if (batch.more) start = `${batch.pairs.at(-1)![0]}\x1e`;
      return batch;
    };
    return { next, close };
  } catch (error) {
    await close();
    throw error;
  }
}
