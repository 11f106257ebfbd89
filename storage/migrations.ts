/** The format version of the records, and the steps from each version to the next. */

import type { Logger } from "../actors/contract/log.ts";
import type { Backend, Writes } from "./backend.ts";

/** One step from a format version to the next. */
export interface Migration {
  readonly summary: string;
  /**
   * Returns writes that are committed together with the new version number. What it commits
   * itself must be safe to repeat, because it is run again if it was interrupted.
   */
  run(backend: Backend): Promise<Writes>;
}

/** The first leads from version 1 to 2, and so on. Only ever append. */
const MIGRATIONS: readonly Migration[] = [];

export const FORMAT_KEY = "!format";
/** The newest format that this Tercet reads. */
export const FORMAT_VERSION = MIGRATIONS.length + 1;
/** Stands for the version while a backup is being restored. */
export const HALF_RESTORED = "restoring";

/** Marks a new database with the current version, and brings an older one up to it. */
export async function migrate(
  backend: Backend,
  log: Logger,
  migrations: readonly Migration[] = MIGRATIONS,
): Promise<void> {
  const current = migrations.length + 1;
  const stored = await backend.get(FORMAT_KEY);
  if (stored === undefined) return await backend.commit(new Map([[FORMAT_KEY, String(current)]]));
  if (stored === HALF_RESTORED) {
    throw new Error('A restore was interrupted; repeat it with "tercet restore --force FILE"');
  }
  let version = Number(stored);
  if (!(version >= 1 && version <= current)) {
    throw new Error(
      `It has format version ${stored}, and this Tercet reads up to ${current}; ` +
        "upgrade Tercet, or restore a backup",
    );
  }
  for (const migration of migrations.slice(version - 1)) {
    log.info("Migrating the database", { to: ++version, step: migration.summary });
    const writes = new Map(await migration.run(backend));
    await backend.commit(writes.set(FORMAT_KEY, String(version)));
  }
}
