/** Writes a tiny country database in the MaxMind DB format. */

import { parseNetwork } from "../../xmpp/ip.ts";

export interface Place {
  code: string;
  continent?: string;
  name?: string;
}

/** A branch is a further node, an offset into the data section, or empty. */
type TreeNode = (TreeNode | number | undefined)[];
type Value = string | number | undefined | { [key: string]: Value };

const METADATA_MARKER = [0xab, 0xcd, 0xef, ...new TextEncoder().encode("MaxMind.com")];
const SEPARATOR_BYTES = 16;
const TYPES = { string: 2, uint32: 6, map: 7 };

/**
 * The bytes of a database for both families. The networks must not overlap.
 *
 * @example countryDatabase({ "127.0.0.0/8": "NL", "2001:db8::/32": { code: "JP", name: "Japan" } })
 */
export function countryDatabase(places: Record<string, string | Place>): Uint8Array {
  const nodes: TreeNode[] = [[]];
  const data: number[] = [];
  for (const [network, given] of Object.entries(places)) {
    const path = bitsOf(network);
    let node = nodes[0];
    for (const bit of path.slice(0, -1)) {
      if (node[bit] === undefined) nodes.push(node[bit] = []);
      node = node[bit] as TreeNode;
    }
    node[path.at(-1)!] = data.length;
    const { code, continent, name }: Place = typeof given === "string" ? { code: given } : given;
    const country = { iso_code: code, names: { en: name } };
    data.push(...encode({ country, continent: { code: continent } }));
  }

  function record(branch: TreeNode[number]): number[] {
    let value = nodes.length;
    if (typeof branch === "number") value += SEPARATOR_BYTES + branch;
    else if (branch) value = nodes.indexOf(branch);
    return bigEndian(value).slice(1);
  }

  const metadata = encode({
    binary_format_major_version: 2,
    binary_format_minor_version: 0,
    build_epoch: 1,
    database_type: "Test-Country",
    ip_version: 6,
    node_count: nodes.length,
    record_size: 24,
  });
  return new Uint8Array([
    ...nodes.flatMap((node) => [...record(node[0]), ...record(node[1])]),
    ...new Uint8Array(SEPARATOR_BYTES),
    ...data,
    ...METADATA_MARKER,
    ...metadata,
  ]);
}

/** IPv4 lies under `::/96`. */
function bitsOf(text: string): number[] {
  const { family, bytes, bits } = parseNetwork(text)!;
  const all = bytes.flatMap((byte) => [...byte.toString(2).padStart(8, "0")].map(Number));
  return [...new Array(family === 4 ? 96 : 0).fill(0), ...all.slice(0, bits)];
}

function encode(value: NonNullable<Value>): number[] {
  if (typeof value === "number") return [...header(TYPES.uint32, 4), ...bigEndian(value)];
  if (typeof value === "string") {
    const bytes = new TextEncoder().encode(value);
    return [...header(TYPES.string, bytes.length), ...bytes];
  }
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const content = entries.flatMap(([key, item]) => [...encode(key), ...encode(item!)]);
  return [...header(TYPES.map, entries.length), ...content];
}

/** For sizes up to 284. */
function header(type: number, size: number): number[] {
  return size < 29 ? [type << 5 | size] : [type << 5 | 29, size - 29];
}

function bigEndian(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => value >>> shift & 0xff);
}
