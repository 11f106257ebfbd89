import { child } from "../../xmpp/element.ts";
import { bareOf, domainOf, localOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { pass, replace } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { logAccess } from "../rooms/messages.ts";
import { AccountArchives } from "./account-archives.ts";
import { withoutStanzaIds } from "./content.ts";
import { cutoffOf, startExpiry } from "./expiry.ts";
import { exportPage } from "./exporter.ts";
import type { feature } from "./feature.ts";
import { Importer } from "./importer.ts";
import { MAM_NS } from "./messages.ts";
import { PreferenceBook } from "./preferences.ts";
import { Responder } from "./responder.ts";
import { RoomArchives } from "./room-archives.ts";
import { nickIn } from "./room-entry.ts";
import { itemOf, readHistory } from "./room-history.ts";
import { RoomJournal } from "./room-journal.ts";
import { accountView, roomView } from "./views.ts";

serve<typeof feature>(async (context) => {
  const preferences = new PreferenceBook(context);
  const accounts = new AccountArchives(context, preferences);
  const rooms = new RoomArchives(context, await RoomJournal.open(context));
  const importer = new Importer(context, accounts, rooms);
  const responder = new Responder(context);
  const sweep = context.settings.server.serving ? startExpiry(context, accounts, rooms) : undefined;

  function hasOurArchives(name: string): boolean {
    const kind = context.domain(name)?.kind;
    return kind === "host" || kind === "service";
  }

  return {
    hooks: {
      stripForgedIds({ stanza }) {
        const honest = withoutStanzaIds(stanza, hasOurArchives);
        return honest === stanza ? pass() : replace(honest);
      },
      record: (envelope) => accounts.record(envelope),
      recordHeadline: (envelope) => accounts.record(envelope),

      async readAccount(envelope, handling) {
        if (envelope.target !== "self") {
          throw new StanzaError("forbidden", { text: "Cannot read another account's archive" });
        }
        const account = bareOf(envelope.from);
        await preferences.noteUse(account);
        const cutoff = cutoffOf(context, "archive_expires_after", account);
        return await responder.answer(
          accountView(accounts.reader(account), cutoff),
          envelope,
          handling,
        );
      },

      async readRoom(envelope, handling) {
        const { to: room, from: reader } = envelope;
        const service = domainOf(room);
        const isRoom = localOf(room) !== undefined && room === bareOf(room) &&
          context.domain(service)?.servedBy === "rooms";
        if (!isRoom) throw new StanzaError("service-unavailable");
        const { logId, realJids } = await context.call(logAccess, { room, reader }, service);
        const cutoff = cutoffOf(context, "muc_log_expires_after", room);
        const view = roomView(room, rooms.reader(logId), { cutoff, realJids });
        return await responder.answer(view, envelope, handling);
      },

      async preferences({ from, stanza }) {
        const account = bareOf(from);
        const prefs = child(stanza, "prefs", MAM_NS);
        if (prefs && stanza.attrs.type === "set") await preferences.change(account, prefs);
        return await preferences.describe(account);
      },
    },

    answers: {
      appendToRoom: (request) => rooms.append(request),
      readRoomHistory({ room, logId, limit, since: asked = 0 }) {
        const since = Math.max(asked, cutoffOf(context, "muc_log_expires_after", room));
        return rooms.read(logId, (reader) => readHistory(room, reader, { limit, since }));
      },
      async findInRoom({ room, logId, id }) {
        const entry = await rooms.read(logId, (reader) => reader.find(id));
        return entry && itemOf(room, entry);
      },
      tombstoneInRoom({ room, logId, id, by, reason }) {
        const removal = {
          kind: "moderated",
          time: Date.now(),
          by: nickIn(room, by),
          reason,
        } as const;
        return rooms.tombstone({ room, logId }, id, removal);
      },
      purgeRoom: ({ room, logId }) => rooms.purge({ room, logId }),
      importEntries: (request) => importer.run(request),
      importPreferences: ({ owner, ...chosen }) => preferences.adopt(owner, chosen),
      exportEntries({ owner, after }) {
        const since = cutoffOf(context, "archive_expires_after", owner);
        return exportPage(accounts.reader(owner), { since, after });
      },
    },

    listens: { accountRemoved: ({ jid }) => accounts.forget(jid) },
    // A timer, so that the sweep sees the new settings.
    reload: () => () => void setTimeout(() => sweep?.()),
  };
});
