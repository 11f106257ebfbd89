/** What a `StoreClient` and the storage actor say to each other. Keys and values travel as text. */

import type { Key, KeyRange, Table } from "./store.ts";

/** Encoded keys from `start` on and before `end`. */
export interface Span {
  readonly start: string;
  readonly end: string;
  readonly reverse: boolean;
  readonly limit: number;
}

/** The operand is a put's encoded value, or the version that a check expects. */
export type WireChange = readonly [
  kind: "put" | "remove" | "check",
  table: string,
  key: string,
  operand?: string,
];

/** `page` is a `scan` that ends with its first batch of rows. */
export type StoreOperation =
  | readonly [kind: "get", table: string, key: string]
  | readonly [kind: "scan" | "page" | "clear", table: string, span: Span]
  | readonly [kind: "commit", changes: readonly WireChange[]];

/** An operation, and the id that its replies carry. */
export type StoreRequest = readonly [id: number, operation: StoreOperation];

/** A record as it is read. */
export type Row = readonly [key: string, version: string, value: string];

/** Some rows of a range, and whether others may follow. */
export interface Rows {
  readonly rows: readonly Row[];
  readonly more: boolean;
}

/** The outcome of a `get`, of a `scan` or `page`, of a `commit`, or of a `clear`. */
export type StoreResult = Row | undefined | Rows | boolean | number;

/**
 * A long scan sends `part`s before it is `done`. `closed` is the last word on a port, and says
 * that no unanswered request had any effect.
 */
export type StoreReply =
  | readonly [kind: "done", id: number, result: StoreResult]
  | readonly [kind: "part", id: number, rows: readonly Row[]]
  | readonly [kind: "refused" | "unavailable", id: number, message: string]
  | readonly [kind: "closed"];

/** How many unanswered requests one feature may have. */
export const MAX_OPEN_REQUESTS = 50_000;

const PART_END = "\x1e";
const ESCAPE = "\x1f";
const ESCAPE_OFFSET = 0x40;
/** Sorts after the tags `n` and `s` that start a part. */
const BEYOND_PARTS = "~";
const PLAIN = /^[ -~]*$/;
const BYTES_MARK = "#";

const float = new DataView(new ArrayBuffer(8));
const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Text that sorts as the key does. Each character stands for one byte, from 0x1E to 0xFF. */
export function encodeKey(key: readonly (string | number | undefined)[]): string {
  let text = "";
  for (const part of key) {
    if (typeof part === "string" && part.isWellFormed()) {
      text += `s${encodeString(part)}${PART_END}`;
    } else if (typeof part === "number" && !Number.isNaN(part)) {
      text += `n${encodeNumber(part)}${PART_END}`;
    } else {
      const shown = typeof part === "string" ? JSON.stringify(part) : String(part);
      throw new TypeError(`Cannot use ${shown} in a key: parts are numbers or well-formed strings`);
    }
  }
  return text;
}

/** The inverse of {@link encodeKey}. */
export function decodeKey(text: string): Key {
  return text.split(PART_END).slice(0, -1).map((part) =>
    part[0] === "s" ? decodeString(part.slice(1)) : decodeNumber(part.slice(1))
  );
}

/** What all stored keys of a table start with. It also names the table in requests. */
export function tablePrefix(table: Table): string {
  return encodeKey([table.feature, table.name]);
}

/** Narrows all bounds of a range to one span. */
export function encodeRange(range: KeyRange<Key>): Span {
  const { reverse = false, limit = Infinity } = range;
  if (!(limit >= 0)) throw new RangeError(`Cannot limit a range to ${limit}: use 0 or more`);
  const prefix = encodeBound(range.prefix ?? []);
  const starts = [prefix, encodeBound(range.start ?? [])];
  if (range.after) starts.push(encodeBound(range.after) + BEYOND_PARTS);
  const ends = [prefix + BEYOND_PARTS];
  if (range.end) ends.push(encodeBound(range.end));
  return { start: starts.sort().at(-1)!, end: ends.sort()[0], reverse, limit: Math.floor(limit) };
}

/** What is left of a span after `count` records, the last of which had the key `last`. */
export function restOf(span: Span, last: string, count: number): Span {
  const limit = span.limit - count;
  return span.reverse ? { ...span, end: last, limit } : { ...span, start: last + PART_END, limit };
}

/** One line of well-formed text. */
export function encodeValue(value: unknown): string {
  if (value instanceof Uint8Array) return BYTES_MARK + value.toBase64();
  const json: string | undefined = JSON.stringify(value);
  if (json !== undefined) return json;
  throw new TypeError(`Cannot store a value of type ${typeof value}: use JSON data or bytes`);
}

/** The inverse of {@link encodeValue}. */
export function decodeValue(text: string): unknown {
  return text[0] === BYTES_MARK ? Uint8Array.fromBase64(text.slice(1)) : JSON.parse(text);
}

function encodeBound(parts: readonly (string | number | undefined)[]): string {
  return encodeKey(parts.slice(0, parts.findLastIndex((part) => part !== undefined) + 1));
}

function encodeString(part: string): string {
  if (PLAIN.test(part)) return part;
  let text = "";
  for (const byte of utf8Encoder.encode(part)) {
    if (byte < 0x20) text += ESCAPE + String.fromCharCode(byte + ESCAPE_OFFSET);
    else text += String.fromCharCode(byte);
  }
  return text;
}

function decodeString(text: string): string {
  if (PLAIN.test(text)) return text;
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const escaped = text[at] === ESCAPE;
    bytes[length++] = escaped ? text.charCodeAt(++at) - ESCAPE_OFFSET : text.charCodeAt(at);
  }
  return utf8Decoder.decode(bytes.subarray(0, length));
}

/** IEEE 754 bits sort by value once the sign is flipped, and for negative numbers all else too. */
function encodeNumber(part: number): string {
  float.setFloat64(0, part === 0 ? 0 : part);
  flipBits(part < 0);
  const hex = (at: number): string => float.getUint32(at).toString(16).padStart(8, "0");
  return (hex(0) + hex(4)).replace(/0+$/, "");
}

function decodeNumber(text: string): number {
  const hex = text.padEnd(16, "0");
  float.setUint32(0, parseInt(hex.slice(0, 8), 16));
  float.setUint32(4, parseInt(hex.slice(8), 16));
  flipBits(hex < "8");
  return float.getFloat64(0);
}

function flipBits(negative: boolean): void {
  float.setUint32(0, float.getUint32(0) ^ (negative ? 0xffffffff : 0x80000000));
  if (negative) float.setUint32(4, ~float.getUint32(4));
}
