/** Starts a server in a temporary folder, and fills it with the demo's rooms. */

import { type Client, startTestServer, type TestServer } from "../../tests/support/mod.ts";
import { escapeText } from "../../xmpp/serialize.ts";
import { feature as importer } from "./importer/feature.ts";
import { type DemoRoom, ROOMS } from "./rooms.ts";

const MUC_NS = "http://jabber.org/protocol/muc";

/** The running demo. */
export interface Community extends AsyncDisposable {
  readonly server: TestServer;
  /** Says something in the first room. */
  say(text: string): void;
}

/** With port 0, the system chooses one. */
export async function startCommunity(port: number): Promise<Community> {
  const server = await startTestServer({
    features: [importer],
    config: {
      http_ports: [port],
      name: "Petrel community",
      http_muc_log_default_view: "latest",
      http_muc_log_list_order: [addressOf(ROOMS[0])],
    },
  });
  const owner = await server.user("sorrel");
  for (const room of ROOMS) {
    await open(owner, room);
    const { code, stderr } = await server.run("demo", "fill", addressOf(room));
    if (code !== 0) throw new Error(`Cannot fill the room "${room.local}": ${stderr}`);
  }
  return {
    server,
    say(text) {
      owner.stream.inbox.takeAll("<message/>");
      const body = `<body>${escapeText(text)}</body>`;
      owner.send(`<message to="${addressOf(ROOMS[0])}" type="groupchat">${body}</message>`);
    },
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
  };
}

function addressOf({ local }: DemoRoom): string {
  return `${local}@conference.localhost`;
}

async function open(owner: Client, room: DemoRoom): Promise<void> {
  const address = addressOf(room);
  function configure(settings: Record<string, string>): Promise<unknown> {
    const fields = Object.entries(settings).map(([name, value]) =>
      `<field var="muc#roomconfig_${name}"><value>${escapeText(value)}</value></field>`
    );
    const type = `<field var="FORM_TYPE"><value>${MUC_NS}#roomconfig</value></field>`;
    const form = `<x xmlns="jabber:x:data" type="submit">${type}${fields.join("")}</x>`;
    return owner.iq(
      `<iq type="set" to="${address}"><query xmlns="${MUC_NS}#owner">${form}</query></iq>`,
    );
  }

  owner.send(`<presence to="${address}/sorrel"><x xmlns="${MUC_NS}"/></presence>`);
  await owner.expect(`<presence from="${address}/sorrel"/>`);
  const { name: roomname, description: roomdesc } = room;
  // With the log off, so that today's page ends with the conversation and not with the topic.
  await configure({ roomname, roomdesc, publicroom: "1", persistentroom: "1", enablelogging: "0" });
  const subject = `<subject>${escapeText(room.subject)}</subject>`;
  owner.send(`<message to="${address}" type="groupchat">${subject}</message>`);
  await configure({ enablelogging: "1" });
}
