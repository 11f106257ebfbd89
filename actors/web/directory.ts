/** Decides which rooms the web may see. */

import { Problem } from "../../routes/problem.ts";
import type { PublicRoom, RoomDirectory } from "../../routes/room-logs.ts";
import { domainOf, localOf, toAsciiDomain } from "../../xmpp/jid.ts";
import type { Context, Domain } from "../contract/mod.ts";
import { serviceName } from "../info/messages.ts";
import { describeRoom, publishedRooms, type RoomFacts } from "../rooms/messages.ts";
import { searchLogs } from "../search/messages.ts";
import { Calendars } from "./calendars.ts";
import type { feature } from "./feature.ts";
import { lineOf } from "./line.ts";
import { publicLog } from "./public-log.ts";
import type { Watchers } from "./watchers.ts";

const GENERIC_TITLE = "Chat logs";

/** Asks the rooms each time, so that closing a room takes effect at once. */
export function roomDirectory(context: Context<typeof feature>, watchers: Watchers): RoomDirectory {
  const sources = { store: context.store, calendars: new Calendars(context.store), watchers };

  function publicRoom(facts: RoomFacts): PublicRoom {
    const { jid, description, language, subject, webchatUrl, logsPresence } = facts;
    const local = localOf(jid) ?? jid;
    const retention = context.options(domainOf(jid)).muc_log_expires_after;
    const log = publicLog(sources, facts.logId, Math.max(0, Math.ceil(Date.now() - retention)));
    const name = facts.name || local;
    return { jid, local, name, description, language, subject, webchatUrl, logsPresence, log };
  }

  return {
    services(hostname) {
      const all = context.settings.domains.filter(isOnTheWeb);
      const named = all.filter((service) => answersTo(service, hostname));
      return (named.length > 0 ? named : all).map((service) => service.name);
    },

    async list(services) {
      const lists = services.map((service) => context.call(publishedRooms, { service }, service));
      return (await Promise.all(lists)).flat().map(publicRoom);
    },

    async find(room) {
      const service = context.domain(domainOf(room));
      if (!service || !isOnTheWeb(service)) return undefined;
      const facts = await context.call(describeRoom, { room }, service.name);
      if (facts?.published) return publicRoom(facts);
      return facts?.listed ? "closed" : undefined;
    },

    async search(rooms, { since = 0, ...search }) {
      if (rooms.length === 0) return { hits: [], indexing: false };
      const searchable = rooms.filter(({ jid }) => context.canCall(searchLogs, domainOf(jid)));
      if (searchable.length === 0) throw new Problem(404, "Cannot search: it is turned off here");
      const byLog = new Map(searchable.map((room) => [room.log.id, room]));
      const logs = searchable.map(({ log }) => ({
        logId: log.id,
        since: Math.max(since, log.since),
      }));
      const page = await context.call(searchLogs, { ...search, logs }, domainOf(searchable[0].jid));
      const hits = page.hits.flatMap(({ logId, entry }) => {
        const [room, line] = [byLog.get(logId), lineOf(entry)];
        return room && line ? [{ room, line }] : [];
      });
      return { ...page, hits };
    },

    site(service) {
      const { name, urls } = context.domain(service ?? "") ?? context.settings.domains[0];
      const options = context.options(name);
      return {
        service: name,
        title: serviceName(options.name, GENERIC_TITLE),
        logPath: URL.parse(urls.muc_log)?.pathname.replace(/\/$/, "") ?? "/muc_log",
        apiPath: URL.parse(urls.api)?.pathname.replace(/\/$/, "") ?? "/api",
        linksToLatest: options.http_muc_log_default_view === "latest",
        showsImages: options.http_muc_log_show_images,
        canSearch: context.canCall(searchLogs, name),
        pinned: options.http_muc_log_list_order,
        templateFile: options.http_muc_log_template,
        resourceFolder: options.http_muc_log_resources,
      };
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
