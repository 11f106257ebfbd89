/** Reads passwords and the like, which should not be on a command line. */

import { OperatorError } from "../actors/contract/mod.ts";

const LONGEST_SECRET_BYTES = 65_536;
const [CTRL_C, CTRL_D, BACKSPACE, NEWLINE, RETURN, CTRL_U, DELETE] = [3, 4, 8, 10, 13, 21, 127];

/** Asks twice on a terminal, without echo; otherwise reads a line. `undefined` if stdin is empty. */
export async function readSecret(name: string): Promise<string | undefined> {
  if (!Deno.stdin.isTerminal()) return await readPipedLine(name);
  Deno.stdin.setRaw(true);
  try {
    const secret = await ask(`Enter the ${name}: `, name);
    if (secret === await ask(`Repeat the ${name}: `, name)) return secret;
    throw new OperatorError(`Cannot use the ${name}: the two entries differ`);
  } finally {
    Deno.stdin.setRaw(false);
  }
}

async function readPipedLine(name: string): Promise<string | undefined> {
  const bytes: number[] = [];
  for (let byte = await readByte(); byte !== NEWLINE; byte = await readByte()) {
    if (byte === undefined && bytes.length === 0) return undefined;
    if (byte === undefined) break;
    append(bytes, byte, name);
  }
  return decode(bytes, name).replace(/\r$/, "");
}

async function ask(prompt: string, name: string): Promise<string> {
  const encoder = new TextEncoder();
  Deno.stderr.writeSync(encoder.encode(prompt));
  const bytes: number[] = [];
  try {
    for (
      let byte = await readByte();
      byte !== RETURN && byte !== NEWLINE;
      byte = await readByte()
    ) {
      if (byte === undefined || byte === CTRL_C || byte === CTRL_D) {
        throw new OperatorError("Cancelled");
      }
      if (byte === BACKSPACE || byte === DELETE) dropLastCharacter(bytes);
      else if (byte === CTRL_U) bytes.length = 0;
      else append(bytes, byte, name);
    }
  } finally {
    Deno.stderr.writeSync(encoder.encode("\r\n"));
  }
  return decode(bytes, name);
}

/** One at a time, so that the next line stays there for the next secret. */
async function readByte(): Promise<number | undefined> {
  const buffer = new Uint8Array(1);
  return await Deno.stdin.read(buffer) ? buffer[0] : undefined;
}

function append(bytes: number[], byte: number, name: string): void {
  if (bytes.push(byte) <= LONGEST_SECRET_BYTES) return;
  throw new OperatorError(`Cannot read the ${name}: it is over ${LONGEST_SECRET_BYTES} bytes long`);
}

function dropLastCharacter(bytes: number[]): void {
  const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;
  bytes.length = Math.max(0, bytes.findLastIndex((byte) => !isContinuation(byte)));
}

function decode(bytes: readonly number[], name: string): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(bytes));
  } catch {
    throw new OperatorError(`Cannot read the ${name}: it is not UTF-8`);
  }
}
