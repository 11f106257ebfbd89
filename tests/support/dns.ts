/** A small DNS server on loopback, over UDP. */

import { createSocket } from "node:dgram";
import { once } from "node:events";
import ipaddr from "ipaddr.js";

/** The records of one name. `fail` answers with that error, or not at all. */
export interface DnsRecords {
  A?: string[];
  AAAA?: string[];
  TXT?: string[];
  SRV?: { target: string; port: number; priority?: number; weight?: number }[];
  fail?: "SERVFAIL" | "REFUSED" | "silence";
}

/** A running server. */
export interface DnsServer extends AsyncDisposable {
  port: number;
  /** As in `127.0.0.1:5353`. */
  address: string;
  /** By lower-case name without a final dot; it may be changed. Other names do not exist. */
  records: Record<string, DnsRecords>;
  /** What was asked so far, as in `A example.test`. */
  queries: string[];
}

const TYPES = { A: 1, TXT: 16, AAAA: 28, SRV: 33 };
const CODES = { SERVFAIL: 2, NXDOMAIN: 3, REFUSED: 5 };
const HEADER_BYTES = 12;
const AUTHORITATIVE_ANSWER = 0x8580;
const NAME_OF_QUESTION = 0xc000 | HEADER_BYTES;

/** Starts a server on a free port. Its answers have a time to live of 0. */
export async function startDns(records: Record<string, DnsRecords> = {}): Promise<DnsServer> {
  const socket = createSocket("udp4");
  const queries: string[] = [];
  socket.on("message", (query, peer) => {
    const { name, type, question } = readQuestion(query);
    const typeName = Object.entries(TYPES).find(([, number]) => number === type)?.[0];
    queries.push(`${typeName ?? type} ${name}`);
    const found = Object.hasOwn(records, name) ? records[name] : undefined;
    if (found?.fail === "silence") return;
    const code = found ? found.fail ? CODES[found.fail] : 0 : CODES.NXDOMAIN;
    const answers = found && code === 0 ? recordData(found, type) : [];
    const reply = [
      ...query.subarray(0, 2),
      ...words(AUTHORITATIVE_ANSWER | code, 1, answers.length, 0, 0),
      ...question,
      ...answers.flatMap((
        data,
      ) => [...words(NAME_OF_QUESTION, type, 1, 0, 0, data.length), ...data]),
    ];
    socket.send(Uint8Array.from(reply), peer.port, peer.address);
  });
  socket.bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address();
  return {
    port,
    address: `127.0.0.1:${port}`,
    records,
    queries,
    [Symbol.asyncDispose]: () => new Promise<void>((resolve) => socket.close(resolve)),
  };
}

function readQuestion(query: Uint8Array): { name: string; type: number; question: Uint8Array } {
  const labels: string[] = [];
  let at = HEADER_BYTES;
  for (; query[at] > 0; at += query[at] + 1) {
    labels.push(new TextDecoder().decode(query.subarray(at + 1, at + 1 + query[at])));
  }
  return {
    name: labels.join(".").toLowerCase(),
    type: query[at + 1] << 8 | query[at + 2],
    question: query.subarray(HEADER_BYTES, at + 5),
  };
}

function recordData(
  { A = [], AAAA = [], TXT = [], SRV = [] }: DnsRecords,
  type: number,
): number[][] {
  if (type === TYPES.A) return A.map((ip) => ipaddr.parse(ip).toByteArray());
  if (type === TYPES.AAAA) return AAAA.map((ip) => ipaddr.parse(ip).toByteArray());
  if (type === TYPES.TXT) return TXT.map(counted);
  if (type !== TYPES.SRV) return [];
  return SRV.map(({ priority = 0, weight = 0, port, target }) => {
    const labels = target.split(".").filter(Boolean);
    return [...words(priority, weight, port), ...labels.flatMap(counted), 0];
  });
}

function counted(text: string): number[] {
  const bytes = new TextEncoder().encode(text);
  return [bytes.length, ...bytes];
}

function words(...values: number[]): number[] {
  return values.flatMap((value) => [value >> 8, value & 0xff]);
}
