/** What other features may ask of the reminders. */

import { defineCall } from "../contract/mod.ts";
import type { Reminder } from "./tables.ts";

/** A reminder from another server. Its id must be unique among all accounts. */
export type ImportedReminder = Reminder & { readonly id: string };

/** Adds a reminder, within the owner's quota. An id is taken only once, even after it was sent. */
export const importReminder = defineCall<ImportedReminder & { owner: string }>("reminders.import");
