/** Health, firewall and links. What all hosts share is only for the admins of the whole server. */

import { firewallView } from "../../routes/admin/firewall-view.ts";
import { healthView } from "../../routes/admin/health-view.ts";
import { linksView } from "../../routes/admin/links-view.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { type LinkStatus, listActors, listLinks, routerCounters } from "../contract/mod.ts";
import { recentDecisions, ruleHits } from "../firewall/messages.ts";
import type { Visit } from "./visit.ts";

export async function healthPage(visit: Visit): Promise<string> {
  const { context, admin, viewer } = visit;
  const { version, startedAt } = context.settings.server;
  const devices = Array.from(context.sessions.all(), ({ jid }) => bareOf(jid))
    .filter((jid) => admin.sees(domainOf(jid)));
  const shared = admin.isServerWide
    ? {
      actors: await context.call(listActors, {}),
      counters: await context.call(routerCounters, {}),
      memory: Deno.memoryUsage().rss,
    }
    : undefined;
  return healthView(viewer, {
    version,
    startedAt,
    people: new Set(devices).size,
    devices: devices.length,
    links: (await linksOf(visit)).filter(({ state }) => state === "open").length,
    shared,
  });
}

export async function firewallPage({ context, admin, viewer }: Visit): Promise<string> {
  const isOn = context.settings.domains
    .some(({ name }) => admin.sees(name) && context.canCall(ruleHits, name));
  if (!isOn) return firewallView(viewer, undefined);
  const [rules, decisions] = await Promise.all([
    context.call(ruleHits, {}),
    context.call(recentDecisions, {}),
  ]);
  return firewallView(viewer, {
    rules,
    decisions: decisions.filter(({ domain }) => admin.sees(domain)),
    showsHits: admin.isServerWide,
  });
}

export async function linksPage(visit: Visit): Promise<string> {
  return linksView(visit.viewer, await linksOf(visit));
}

async function linksOf({ context, admin }: Visit): Promise<LinkStatus[]> {
  return (await context.call(listLinks, {})).filter(({ local }) => admin.sees(local));
}
