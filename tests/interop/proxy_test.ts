// Here for its cost: each change of the ports replaces a worker.

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { elements } from "../../xmpp/element.ts";
import { configured, server } from "../audit/server.ts";
import { type Client, inTime, isListening, until } from "../support/mod.ts";

const NS = "http://jabber.org/protocol/bytestreams";
const LOCATE = `<iq type="get" to="proxy.localhost"><query xmlns="${NS}"/></iq>`;
const TARGET = "bob@far.test/desk";

const activate = (sid: string) =>
  `<iq type="set" to="proxy.localhost">
    <query xmlns="${NS}" sid="${sid}"><activate>${TARGET}</activate></query></iq>`;
const hashOf = (sid: string, { jid }: Client) =>
  createHash("sha1").update(sid + jid + TARGET).digest("hex");
const request = (hash: string) =>
  Uint8Array.of(5, 1, 0, 3, 40, ...new TextEncoder().encode(hash), 0, 0);
const portFor = async (client: Client) =>
  Number(elements(elements(await client.iq(LOCATE))[0])[0].attrs.port);
const dial = (port: number) => Deno.connect({ hostname: "127.0.0.1", port });

/** Fewer bytes come back if the proxy closes the connection. */
async function read(socket: Deno.Conn, count: number) {
  const bytes = new Uint8Array(count);
  let filled = 0;
  while (filled < count) {
    const got = await inTime(socket.read(bytes.subarray(filled)), "the proxy's bytes");
    if (got === null) break;
    filled += got;
  }
  return bytes.slice(0, filled);
}

async function connect(port: number, hash: string, code = 0) {
  const socket = await dial(port);
  for (const byte of [5, 2, 2, 0]) await socket.write(Uint8Array.of(byte));
  assert.deepEqual([...await read(socket, 2)], [5, 0]);
  await socket.write(request(hash));
  assert.equal((await read(socket, 47))[1], code);
  return socket;
}

Deno.test("the proxy joins two connections when a local requester says so", async () => {
  await using _ = await configured({ proxy65_ports: [0], proxy65_transfers_per_account: 1 });
  await using ann = await server.user("ann");
  await using stranger = await server.user("eve", { host: "other.test" });
  await stranger.iqError(LOCATE, "forbidden");
  await stranger.iqError(activate("s1"), "forbidden");
  const port = await portFor(ann);
  await ann.iqError(activate(""), "bad-request");
  await ann.iqError(activate("s1"), "item-not-found");
  using target = await connect(port, hashOf("s1", ann));
  await ann.iqError(activate("s1"), "not-allowed");
  using requester = await connect(port, hashOf("s1", ann));
  using _third = await connect(port, hashOf("s1", ann), 2);
  await ann.iq(activate("s1"));

  using _one = await connect(port, hashOf("s2", ann));
  using _two = await connect(port, hashOf("s2", ann));
  await ann.iqError(activate("s2"), "resource-constraint");

  const file = new Uint8Array(randomBytes(3_000_000));
  const received = read(target, file.length + 1);
  for (let sent = 0; sent < file.length;) sent += await requester.write(file.subarray(sent));
  await requester.closeWrite();
  assert.deepEqual(await received, file);
  await target.write(Uint8Array.of(7));
  await target.closeWrite();
  assert.deepEqual([...await read(requester, 2)], [7]);
  await ann.iq(activate("s2"));

  await server.reload({ proxy65_ports: [] });
  await until(async () => !await isListening(port), "the port to close");
});

Deno.test("the proxy takes no address but a hash, and bounds who waits", async () => {
  await using ann = await server.user("ann");
  const limits = { proxy65_ports: [0], proxy65_connections_per_address: 2, unlimited_networks: [] };
  await using _ = await configured(limits);
  const port = await portFor(ann);
  using plain = await dial(port);
  await plain.write(Uint8Array.of(5, 1, 0, 5, 1, 0, 1, 127, 0, 0, 1, port >> 8, port & 255));
  assert.deepEqual([...await read(plain, 13)].slice(0, 4), [5, 0, 5, 8]);

  using _first = await connect(port, hashOf("a", ann));
  using _second = await connect(port, hashOf("b", ann));
  using extra = await dial(port);
  assert.equal((await read(extra, 1)).length, 0);

  await server.reload({ proxy65_ports: [0], proxy65_timeout: 0.05 });
  using silent = await dial(port);
  assert.equal((await read(silent, 1)).length, 0);
});
