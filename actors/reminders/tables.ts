/** The tables that no other feature reads. */

import { defineTable } from "../contract/mod.ts";

/** What a user wants to be told, and when. */
export interface Reminder {
  /** In Unix milliseconds. */
  readonly date: number;
  readonly text: string;
  readonly lang?: string;
}

/** A reminder that has yet to reach its owner. */
export interface PendingReminder extends Reminder {
  /** Its key in {@link dueTimes}: the date, or the time of the next attempt. */
  readonly due: number;
  readonly attempts: number;
}

/** Each account's reminders. */
export const pending = defineTable<[owner: string, id: string], PendingReminder>(
  "reminders",
  "pending",
  { perAccount: true },
);

/** The owner of each reminder, soonest first. */
export const dueTimes = defineTable<[due: number, id: string], string>("reminders", "due-times");

/** The ids of imported reminders, so that a second import does not send them again. */
export const imported = defineTable<[owner: string, id: string], true>("reminders", "imported", {
  perAccount: true,
});
