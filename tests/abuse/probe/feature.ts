import { countSpam, spamBlocked, vetoSpam } from "../../../actors/anti-spam/messages.ts";
import { defineFeature } from "../../../actors/contract/mod.ts";
import { dnsblTrait } from "../../../actors/dnsbl/messages.ts";
import * as flags from "../../../actors/flags/messages.ts";
import { readStandings, standingsChanged } from "../../../actors/groups/messages.ts";
import { createInvitation } from "../../../actors/invites/messages.ts";

/** Publishes block lists at `lists.HOST`, makes calls for a test, and reports what it heard. */
export const probe = defineFeature({
  name: "probe",
  summary: "Stands in for the firewall and for a list service",
  module: import.meta.resolve("./actor.ts"),
  service: { subdomain: "lists" },
  hooks: { pubsub: { stage: "handle", kinds: ["iq", "message"], to: ["service"] } },
  calls: [
    flags.addFlag,
    flags.removeFlag,
    flags.importFlags,
    readStandings,
    dnsblTrait,
    countSpam,
    createInvitation,
  ],
  answers: { vetoSpam },
  reads: [flags.accountFlags],
  listens: {
    flagChanged: flags.flagChanged,
    flagsImported: flags.flagsImported,
    standingsChanged,
    spamBlocked,
  },
  commands: {
    probe: {
      description: "Carry out a test's order",
      arguments: [{ name: "order", description: "What" }, { name: "json", description: "How" }],
    },
  },
});
