/** Fills rooms' logs by writing a stopped server's store, which is far quicker than talking. */

import { DAY_MS, roomDays, roomLog, roomLogs } from "../../actors/archive/messages.ts";
import { readStanza } from "../../actors/archive/room-entry.ts";
import { type Change, createLogger, put } from "../../actors/contract/mod.ts";
import { StoreClient } from "../../actors/contract/store-client.ts";
import { periodOf } from "../../actors/lib/timeline.ts";
import { roomTable } from "../../actors/rooms/tables.ts";
import { openStorage } from "../../storage/open.ts";
import { freePort } from "../../tests/support/ports.ts";
import { xml } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import type { Peer } from "../peers/mod.ts";
import { corpus, MESSAGES_PER_DAY } from "./log-corpus.ts";
import { tercetUrl } from "./servers.ts";
import type { Round } from "./workload.ts";

/** How many messages each room gets, by its local part. */
export type RoomSizes = Readonly<Record<string, number>>;

const MUC_NS = "http://jabber.org/protocol/muc";
const OCCUPANT_NS = "urn:xmpp:occupant-id:0";

/** Makes public rooms with the corpus in them. Answers the server's HTTP origin. */
export async function seedRooms({ server, crowd }: Round, sizes: RoomSizes): Promise<string> {
  const [owner] = await crowd.online(1);
  const fields = Object.entries({
    FORM_TYPE: `${MUC_NS}#roomconfig`,
    "muc#roomconfig_publicroom": "1",
    "muc#roomconfig_persistentroom": "1",
  }).map(([name, value]) => `<field var="${name}"><value>${value}</value></field>`);
  const form = `<x xmlns="jabber:x:data" type="submit">${fields.join("")}</x>`;
  for (const local of Object.keys(sizes)) {
    const room = `${local}@conference.${server.host}`;
    owner.send(`<presence to="${room}/owner"><x xmlns="${MUC_NS}"/></presence>`);
    await owner.read(/code=.110/);
    await owner.iq("set", `<query xmlns="${MUC_NS}#owner">${form}</query>`, room);
  }
  crowd.disconnect();
  await server.stop();
  const origin = await (server.name === "tercet" ? seedTercet : seedProsody)(server, sizes);
  await server.start();
  return origin;
}

/** Writes entries and day counts. The keys for finding by nick and for corrections are left out. */
async function seedTercet(server: Peer, sizes: RoomSizes): Promise<string> {
  const quiet = createLogger(() => "error", () => {});
  const storage = await openStorage({ dataPath: server.path("data") }, quiet);
  const { port1, port2 } = new MessageChannel();
  const tables = [roomLog.entries, roomDays, roomLogs];
  storage.attach({ feature: "archive", tables, reads: [roomTable] }, port1);
  const store = new StoreClient();
  store.attach(port2);
  for (const { key: [, room], value: { logId } } of await store.scan(roomTable)) {
    let changes: Change[] = [put(roomLogs, [logId], room)];
    let committed = Promise.resolve(true);
    for (const { number, time, nick, body } of corpus(sizes[room.split("@")[0]])) {
      const stanza = xml(
        "message",
        { from: `${room}/${nick}`, type: "groupchat", id: `m${number}` },
        xml("body", {}, body),
        xml("occupant-id", { xmlns: OCCUPANT_NS, id: nick }),
      );
      const { entry } = readStanza(room, stanza, { published: true });
      changes.push(put(roomLog.entries, [logId, time, sortableId(time)], entry));
      if ((number + 1) % MESSAGES_PER_DAY > 0) continue;
      const counts = { messages: MESSAGES_PER_DAY, presences: 0 };
      await committed;
      committed = store.commit([
        ...changes,
        put(roomDays, [logId, periodOf(time, DAY_MS)], counts),
      ]);
      changes = [];
    }
    await committed;
  }
  await storage.close();
  store.close();
  return tercetUrl(server, "");
}

/** Writes the list files of Prosody's default store, and turns its log viewer on. */
async function seedProsody(server: Peer, sizes: RoomSizes): Promise<string> {
  const service = `conference.${server.host}`;
  const folder = server.path(`data/${service.replaceAll(".", "%2e")}/muc_log`);
  await Deno.mkdir(folder, { recursive: true });
  for (const [local, count] of Object.entries(sizes)) {
    const items = Array.from(corpus(count), ({ number, time, nick, body }) => {
      const children = `{"${body}";name="body";attr={}};` +
        `{name="occupant-id";attr={xmlns="${OCCUPANT_NS}";id="${nick}"}}`;
      const attributes = `from="${local}@${service}/${nick}";type="groupchat";id="m${number}"`;
      return `item({${children};name="message";attr={${attributes}};key="${sortableId(time)}";` +
        `when=${Math.floor(time / 1000)};with="message<groupchat"});\n`;
    });
    await Deno.writeTextFile(`${folder}/${local}.list`, items.join(""));
  }
  const port = freePort();
  const file = server.path("prosody.cfg.lua");
  const viewer = `"muc_mam", "http_muc_log" }\nmuc_log_expires_after = "never"\n` +
    `http_host = "127.0.0.1"`;
  const config = (await Deno.readTextFile(file))
    .replace(/^http_ports = .*/m, `http_ports = { ${port} }`)
    .replace(`"muc_mam" }`, viewer);
  await Deno.writeTextFile(file, config);
  return `http://127.0.0.1:${port}`;
}
