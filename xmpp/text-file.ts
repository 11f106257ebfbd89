/** Decodes config, rule and list files, whichever editor saved them. */

type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE";

const SNIFFED_BYTES = 4096;
const LINE_END = /\r\n?/g;

/** A file is not text. The message gives the cause; the caller adds the file's name and `line`. */
export class TextFileError extends Error {
  override readonly name = "TextFileError";

  /** @param line Counted from 1. */
  constructor(readonly line: number, message: string) {
    super(message);
  }
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, and turns CRLF and CR into LF.
 * Throws a {@link TextFileError} for anything else.
 */
export function decodeTextFile(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  const text = tryDecode(bytes, encoding, false);
  if (text === undefined) {
    throw notText(validStart(bytes, encoding), `the bytes are not valid ${encoding}`);
  }
  const nul = text.indexOf("\0");
  if (nul >= 0) throw notText(text.slice(0, nul), "it holds a NUL character");
  return text.replace(LINE_END, "\n");
}

function notText(before: string, cause: string): TextFileError {
  const line = before.replace(LINE_END, "\n").split("\n").length;
  return new TextFileError(line, `Cannot read the file as text: ${cause}; save it as UTF-8`);
}

function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "UTF-16LE";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "UTF-16BE";
  // In UTF-16 every ASCII character has a zero byte. Text in other scripts has few, but is not
  // valid UTF-8 either, which tells it from UTF-8 with a stray NUL.
  const sample = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, index) => {
    if (byte === 0) zeros[index % 2]++;
  });
  const [even, odd] = zeros;
  if (even === odd) return "UTF-8";
  const fewZeros = Math.max(even, odd) < sample.length / 8;
  if (fewZeros && tryDecode(sample, "UTF-8", true) !== undefined) return "UTF-8";
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

function tryDecode(bytes: Uint8Array, encoding: Encoding, partial: boolean): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: partial });
  } catch {
    return undefined;
  }
}

/** The text before the first invalid byte, found by bisection as the decoder gives no position. */
function validStart(bytes: Uint8Array, encoding: Encoding): string {
  let low = 0;
  let high = bytes.length;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (tryDecode(bytes.subarray(0, middle), encoding, true) === undefined) high = middle - 1;
    else low = middle;
  }
  return new TextDecoder(encoding).decode(bytes.subarray(0, low));
}
