import { accountDeregistered } from "../accounts/messages.ts";
import { type Context, defineFeature, whileRunning } from "../contract/mod.ts";
import { readStandings } from "./messages.ts";
import { options } from "./options.ts";
import { assignedRoles, memberships } from "./tables.ts";

const group = { name: "group", description: "The group's name" };
const jid = { name: "jid", description: "An account here, or an address on another server" };
const host = { name: "host", value: "HOST", description: "Whose groups and roles are meant" };
const json = { name: "json", description: "Print a JSON array" };

export const feature = defineFeature({
  name: "groups",
  summary: "Groups and roles, for the firewall's conditions",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["authz_internal"],
  options,
  permissions: ({ groups_file }) => ({ read: groups_file ? [groups_file] : [] }),
  tables: [memberships, assignedRoles],
  answers: { readStandings },
  listens: { accountDeregistered: whileRunning(accountDeregistered) },
  commands: {
    "group add": {
      description: "Put an address in a group",
      arguments: [group, jid],
      flags: [host],
      changes: true,
    },
    "group remove": {
      description: "Take an address out of a group",
      arguments: [group, jid],
      flags: [host],
      changes: true,
    },
    "group list": {
      description: "List the members of the groups",
      arguments: [{ ...group, optional: true }],
      flags: [host, json],
    },
    "role set": {
      description: "Give an address a role",
      arguments: [jid, { name: "role", description: "As in prosody:member" }],
      flags: [host],
      changes: true,
    },
    "role unset": {
      description: "Take back the role that an address was given",
      arguments: [jid],
      flags: [host],
      changes: true,
    },
    "role list": { description: "List who has been given a role", flags: [host, json] },
  },
});

/** The context of this feature's actor. */
export type GroupsContext = Context<typeof feature>;
