/**
 * Asks for A records over UDP. The runtime's resolver reports a server's failure or refusal as
 * "no such name", which would make a broken list look clean.
 */

import { Buffer } from "node:buffer";
import { createSocket } from "node:dgram";
import { normalizeIp } from "../../xmpp/ip.ts";
import { DNS_PORT, RESOLV_CONF, type Resolver } from "./options.ts";

const HEADER_BYTES = 12;
const RECORD_HEAD_BYTES = 10;
const TYPE_A = 1;
const CLASS_IN = 1;
const IS_REPLY = 0x8000;
const IS_TRUNCATED = 0x0200;
const WANTS_RECURSION = 0x0100;
const POINTER = 0xc0;
const NXDOMAIN = 3;
const CODE_NAMES: Readonly<Record<number, string>> = { 2: "SERVFAIL", 5: "REFUSED" };

/** The system's DNS servers. */
export async function systemResolvers(): Promise<Resolver[]> {
  const lines = (await Deno.readTextFile(RESOLV_CONF)).matchAll(/^\s*nameserver\s+(\S+)/gm);
  const ips = [...lines].flatMap(([, address]) => normalizeIp(address) ?? []);
  if (ips.length === 0) throw new Error(`${RESOLV_CONF} names no server; set dnsbl_resolver`);
  return ips.map((ip) => ({ ip, port: DNS_PORT }));
}

/**
 * The addresses of a name; none if it does not exist. Asks one server after the other, or a
 * single one twice, and rejects if none has answered in time.
 */
export async function resolveA(
  name: string,
  resolvers: readonly Resolver[],
  timeoutMs: number,
): Promise<string[]> {
  const turns = resolvers.length === 1 ? [resolvers[0], resolvers[0]] : resolvers;
  let failure: unknown;
  for (const resolver of turns) {
    try {
      const query = buildQuery(name);
      return readAnswer(await exchange(query, resolver, timeoutMs / turns.length), query.length);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

function buildQuery(name: string): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  crypto.getRandomValues(header.subarray(0, 2));
  header.writeUInt16BE(WANTS_RECURSION, 2);
  header.writeUInt16BE(1, 4);
  const labels = name.split(".").flatMap((label) => [label.length, ...Buffer.from(label)]);
  return Buffer.from([...header, ...labels, 0, 0, TYPE_A, 0, CLASS_IN]);
}

async function exchange(query: Buffer, { ip, port }: Resolver, timeoutMs: number): Promise<Buffer> {
  // A socket of its own gives each query a port that a forger has to guess.
  const socket = createSocket(ip.includes(":") ? "udp6" : "udp4");
  const { promise, resolve, reject } = Promise.withResolvers<Buffer>();
  const timer = setTimeout(() => reject(new Error("The DNS server did not answer")), timeoutMs);
  socket.on("error", reject);
  socket.on("message", (reply, peer) => {
    if (normalizeIp(peer.address) === ip && peer.port === port && answers(reply, query)) {
      resolve(reply);
    }
  });
  try {
    socket.send(query, port, ip, (error) => error && reject(error));
    return await promise;
  } finally {
    clearTimeout(timer);
    socket.close();
  }
}

function answers(reply: Buffer, query: Buffer): boolean {
  const questionOf = (message: Buffer): string =>
    message.toString("latin1", HEADER_BYTES, query.length).toLowerCase();
  return questionOf(reply) === questionOf(query) &&
    reply.readUInt16BE(0) === query.readUInt16BE(0) && (reply.readUInt16BE(2) & IS_REPLY) !== 0;
}

/** Throws for an error code, and for a reply that ends too soon. */
function readAnswer(reply: Buffer, firstRecord: number): string[] {
  const flags = reply.readUInt16BE(2);
  const code = flags & 0xf;
  if (code === NXDOMAIN) return [];
  if (code !== 0) throw new Error(`The DNS server answered ${CODE_NAMES[code] ?? `code ${code}`}`);
  const addresses: string[] = [];
  for (let at = firstRecord, left = reply.readUInt16BE(6); left > 0; left--) {
    const head = endOfName(reply, at);
    const data = head + RECORD_HEAD_BYTES;
    at = data + reply.readUInt16BE(data - 2);
    if (at > reply.length) throw new Error("The DNS server's answer is incomplete");
    const isAddress = reply.readUInt16BE(head) === TYPE_A && at - data === 4;
    if (isAddress) addresses.push(reply.subarray(data, at).join("."));
  }
  if (addresses.length > 0 || !(flags & IS_TRUNCATED)) return addresses;
  throw new Error("The DNS server's answer is incomplete");
}

function endOfName(reply: Buffer, start: number): number {
  for (let at = start;; at += reply[at] + 1) {
    const length = reply.readUInt8(at);
    if (length === 0) return at + 1;
    if (length >= POINTER) return at + 2;
  }
}
