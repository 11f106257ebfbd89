import assert from "node:assert/strict";
import net from "node:net";
import { inTime, sharedServer } from "../support/mod.ts";

const MEBIBYTE = 2 ** 20;
/** Well beyond what the kernel buffers for one connection. */
const FLOOD_MEBIBYTES = 48;
const SM_NS = "urn:xmpp:sm:3";

// A client meets the rate limit by coming from another loopback address.
const server = sharedServer({
  config: { unlimited_networks: ["127.0.0.1"], c2s_unread_limit: 65_536 },
});

/** Whether the server took all of a flood, and neither stopped reading nor disconnected. */
async function swallows(socket: net.Socket, text: string, patienceMs: number) {
  const piece = text.repeat(MEBIBYTE / text.length);
  for (let sent = 0; sent < FLOOD_MEBIBYTES; sent++) {
    const written = new Promise((resolve) => socket.write(piece, (error) => resolve(!error)));
    const taken = await inTime(written, "a write", patienceMs).catch(() => false);
    if (!taken || socket.destroyed) return false;
  }
  return true;
}

for (const transport of ["starttls", "direct"] as const) {
  Deno.test(`beyond its rate, a client's input stays in the kernel: ${transport}`, async () => {
    await using stream = await server.connect({ transport, localAddress: "127.0.0.2" });
    await stream.secure();
    assert.equal(await swallows(stream.socket!, " ", 1000), false);
    assert.equal(stream.isClosed, false);
  });
}

Deno.test("a client that asks for acks and reads none is disconnected", async () => {
  await using ann = await server.user("ann");
  ann.stream.send(`<enable xmlns="${SM_NS}"/>`);
  await ann.expect(`<enabled xmlns="${SM_NS}"/>`);
  ann.stream.stopReading();
  assert.equal(await swallows(ann.stream.socket!, `<r xmlns="${SM_NS}"/>`, 20_000), false);
  await server.expectLog("Client does not read");
});

Deno.test("HTTP requests may be pipelined, but not without end", async () => {
  async function answersTo(count: number) {
    const socket = net.connect({ host: "127.0.0.1", port: server.port("http") });
    const closed = new Promise((resolve) => socket.on("error", () => {}).on("close", resolve));
    let received = "";
    socket.on("data", (bytes) => received += bytes);
    const request = "GET /health HTTP/1.1\r\nHost: localhost\r\n";
    socket.write(`${request}\r\n`.repeat(count - 1) + `${request}Connection: close\r\n\r\n`);
    await inTime(closed, "the server to disconnect");
    return received.split(" 200 OK").length - 1;
  }
  assert.equal(await answersTo(20), 20);
  assert.ok(await answersTo(1000) < 500);
});
