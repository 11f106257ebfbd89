/** The table that no other feature reads. */

import { defineTable } from "../contract/mod.ts";
import type { PushRegistration } from "./messages.ts";

/** A stored registration. */
export interface Device extends PushRegistration {
  /** Stays the same when the device asks again. */
  readonly id: string;
}

/** Each account's devices, oldest first. An account without any has no record. */
export const devices = defineTable<[owner: string], readonly Device[]>("push", "devices", {
  perAccount: true,
});
