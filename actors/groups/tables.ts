/** What the commands have set. The JID may be on another server. */

import { defineTable } from "../contract/mod.ts";

/** Who was added to which group of which host. */
export const memberships = defineTable<[jid: string, host: string, group: string], true>(
  "groups",
  "members",
  { perAccount: true },
);

/** Who was given which role on which host. */
export const assignedRoles = defineTable<[jid: string, host: string], string>("groups", "roles", {
  perAccount: true,
});
