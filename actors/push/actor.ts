import { serve } from "../contract/serve.ts";
import { pushCommands } from "./commands.ts";
import { Enrolment } from "./enrolment.ts";
import type { feature } from "./feature.ts";
import { Gateways } from "./gateway.ts";
import { Notifier } from "./notifier.ts";
import { Registry } from "./registry.ts";
import { Ties } from "./ties.ts";
import { Triggers } from "./triggers.ts";

serve<typeof feature>(async (context) => {
  const ties = new Ties(context);
  const gateways = new Gateways(context);
  const registry = new Registry(context, (owner, device) => {
    ties.untie(owner, device);
    gateways.forget(device);
  });
  const notifier = new Notifier(context, registry, ties, gateways);
  const triggers = new Triggers(context, registry, ties, notifier);
  const enrolment = new Enrolment(context, registry, ties, gateways);
  await registry.load();
  return {
    hooks: {
      request: (envelope) => enrolment.answer(envelope),
      archived: (envelope) => triggers.archived(envelope),
      strayGroupchat: (envelope) => triggers.strayGroupchat(envelope),
    },
    answers: {
      hibernationEnd: ({ since, windowMs, ...name }) => (
        { until: ties.hibernationEnd(name, since, windowMs) }
      ),
      importPushRegistrations: ({ accounts }) => enrolment.import(accounts),
      exportPushRegistrations: ({ owners }) => enrolment.export(owners),
    },
    listens: {
      sessionHibernated: (name) => ties.setHibernating(name, true),
      sessionResumed: (name) => triggers.resumed(name),
      stanzasWaiting: ({ reason, stanzas, ...name }) => triggers.waiting(name, reason, stanzas),
      storedOffline: ({ jid, stanza, time }) => triggers.storedOffline(jid, stanza, time),
      ping: ({ user, push_services }) => triggers.ping(user, push_services),
      accountRemoved: ({ jid }) => registry.remove(jid, () => true),
    },
    commands: pushCommands(context, registry, ties, gateways),
    sessionChanged: (change) => ties.follow(change),
    stop: () => triggers.flushAll(),
  };
});
