/** Decides which rooms the web may see. */

import type { PublicRoom, RoomDirectory } from "../../routes/room-logs.ts";
import { domainOf, localOf, toAsciiDomain } from "../../xmpp/jid.ts";
import type { Context, Domain } from "../contract/mod.ts";
import { describeRoom, publishedRooms, type RoomFacts } from "../rooms/messages.ts";
import type { feature } from "./feature.ts";
import { publicLog } from "./public-log.ts";

/** Asks the rooms each time, so that closing a room takes effect at once. */
export function roomDirectory(context: Context<typeof feature>): RoomDirectory {
  function publicRoom(facts: RoomFacts): PublicRoom {
    const { jid, description, language, webchatUrl, logsPresence } = facts;
    const local = localOf(jid) ?? jid;
    const log = publicLog(context.store, facts.logId);
    return {
      jid,
      local,
      name: facts.name || local,
      description,
      language,
      webchatUrl,
      logsPresence,
      log,
    };
  }

  return {
    services(hostname) {
      const all = context.settings.domains.filter(isOnTheWeb);
      const named = all.filter((service) => answersTo(service, hostname));
      return (named.length > 0 ? named : all).map((service) => service.name);
    },

    async list(service) {
      return (await context.call(publishedRooms, { service }, service)).map(publicRoom);
    },

    async find(room) {
      const service = context.domain(domainOf(room));
      if (!service || !isOnTheWeb(service)) return undefined;
      const facts = await context.call(describeRoom, { room }, service.name);
      if (facts?.published) return publicRoom(facts);
      return facts?.listed ? "closed" : undefined;
    },

    logPath(service) {
      const domain = context.domain(service ?? "") ?? context.settings.domains[0];
      return URL.parse(domain.urls.muc_log)?.pathname.replace(/\/$/, "") ?? "/muc_log";
    },
  };
}

function isOnTheWeb({ servedBy, features }: Domain): boolean {
  return servedBy === "rooms" && features.includes("web");
}

function answersTo({ name, host, urls }: Domain, hostname: string): boolean {
  return [toAsciiDomain(name), toAsciiDomain(host), URL.parse(urls.muc_log)?.hostname].includes(
    hostname,
  );
}
