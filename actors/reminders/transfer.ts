/** Takes reminders from another server. */

import { OperatorError, put, type Store } from "../contract/mod.ts";
import type { ImportedReminder } from "./messages.ts";
import type { Schedule } from "./schedule.ts";
import { imported } from "./tables.ts";

const MAX_ID_LENGTH = 128;
const LAST_DATE = Date.UTC(9999, 11, 31);

export async function importOnce(
  store: Store,
  schedule: Schedule,
  { owner, id, ...reminder }: ImportedReminder & { owner: string },
): Promise<void> {
  if (id.length > MAX_ID_LENGTH || !(reminder.date >= 0 && reminder.date <= LAST_DATE)) {
    throw new OperatorError(
      `Cannot import a reminder: it needs a real date, and an id of at most ${MAX_ID_LENGTH} characters`,
    );
  }
  if (await store.get(imported, [owner, id])) return;
  await schedule.add(owner, id, reminder);
  await store.commit([put(imported, [owner, id], true)]);
}
