/** A chain is public, so it proves a domain only together with its key. */

import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import { inside, readDer } from "../../router/links/der.ts";
import { until } from "../support/mod.ts";
import { STREAM_NS } from "../support/xml.ts";
import { BareTls, type Showing } from "./bare-tls.ts";
import { authority, dns, HOME, readings, server } from "./world.ts";

const FAR = "keyed.example";

function encode(tag: number, content: number[], padding: number[] = []): number[] {
  const { length } = content;
  const digits = [...padding, ...length > 255 ? [length >> 8] : [], length & 255];
  const isShort = length < 128 && padding.length === 0;
  return [tag, ...isShort ? [] : [0x80 + digits.length], ...digits, ...content];
}

/** What a peer may show. The authority's signature does not cover a certificate's outer layer. */
async function showings(): Promise<[string, Showing][]> {
  const { cert, key } = await authority.issue([FAR]);
  const { key: otherKey } = await authority.issue(["other.example"]);
  const [leaf, ...issuers] = cert.split(/(?=-----BEGIN)/).map((it) => new X509Certificate(it).raw);
  const parts = inside(readDer(leaf)[0]);
  const [signed, method, signature] = parts.map(({ tag, content }) => encode(tag, [...content]));
  const [methodBytes, signatureBytes] = parts.slice(1).map(({ content }) => [...content]);
  const wrapped = (...fields: number[][]) => encode(0x30, [signed, ...fields].flat());
  const keyless = {
    "as issued": [leaf],
    "with a value after it": [[...leaf, 5, 0]],
    "with a padded signed part": [
      encode(0x30, [encode(0x30, [...parts[0].content], [0]), method, signature].flat()),
    ],
    "with a parameter to its method": [wrapped(encode(0x30, [...methodBytes, 5, 0]), signature)],
    "with a padded length": [encode(0x30, [signed, method, signature].flat(), [0])],
    "with a fourth field": [wrapped(method, signature, [5, 0])],
    "with a padded method": [wrapped(encode(0x30, methodBytes, [0]), signature)],
    "with a padded signature": [wrapped(method, encode(3, signatureBytes, [0]))],
    "with unused bits": [wrapped(method, encode(3, [1, ...signatureBytes.slice(1)]))],
    "behind an unreadable one": [[0x30, 0], leaf],
  };
  return [
    ["with its key", { chain: [leaf, ...issuers], key }],
    ...Object.entries(keyless).map(([name, first]) => {
      const chain = [...first, ...issuers].map((bytes) => Uint8Array.from(bytes));
      return [name, { chain, key: otherKey }];
    }),
  ];
}

Deno.test("a server that we dial must hold the key of its certificate", async () => {
  const listener = net.createServer().listen(0, "127.0.0.1");
  using _ = { [Symbol.dispose]: () => void listener.close() };
  await once(listener, "listening");
  dns.records[FAR] = { A: ["127.0.0.1"] };
  const SRV = [{ target: FAR, port: listener.address().port }];
  dns.records[`_xmpps-server._tcp.${FAR}`] = { SRV };
  const believed: string[] = [];
  for (const [name, showing] of await showings()) {
    const pinging = server.run("s2s", "ping", FAR);
    const [socket] = await once(listener, "connection");
    const tls = new BareTls(socket, showing);
    if (await tls.accept()) tls.write("<not-a-stream/>");
    const { stdout, stderr } = await pinging;
    socket.destroy();
    if (!/(tls|certificate) failed/.test(stderr)) believed.push(name);
    if (name === "with its key") assert.match(stdout, /valid for keyed.example/);
  }
  assert.deepEqual(believed, ["with its key"]);
});

Deno.test("a server that dials us must hold the key of its certificate", async () => {
  const verdicts = async () =>
    (await readings()).events
      .filter(({ remote, direction, event }) =>
        remote === FAR && direction === "in" && event !== "closed"
      );
  const header = `<stream:stream xmlns="jabber:server" xmlns:stream="${STREAM_NS}" ` +
    `xmlns:db="jabber:server:dialback" from="${FAR}" to="${HOME}" version="1.0">`;
  const believed: string[] = [];
  for (const [name, showing] of await showings()) {
    const socket = net.connect({ host: "127.0.0.1", port: server.port("s2s_direct_tls") });
    using _ = { [Symbol.dispose]: () => void socket.destroy() };
    const tls = new BareTls(socket, showing);
    const before = (await verdicts()).length;
    if (!await tls.connect(HOME)) continue;
    tls.write(`${header}<db:result from="${FAR}" to="${HOME}">key</db:result>`);
    const { event } = await until(async () => (await verdicts())[before], `a verdict ${name}`);
    if (event === "opened") believed.push(name);
  }
  assert.deepEqual(believed, ["with its key"]);
});
