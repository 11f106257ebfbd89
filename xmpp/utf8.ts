/** Checks UTF-8 a byte at a time (RFC 3629 §4), which tells exactly where a fault is. */
export class Utf8Checker {
  /** How many bytes of an unfinished character have been accepted. */
  unfinished = 0;
  #length = 0;
  #lowest = 0x80;
  #highest = 0xbf;

  /** Says whether the next byte is valid. ASCII between characters need not be passed in. */
  accept(byte: number): boolean {
    if (this.unfinished === 0) return byte < 0x80 || this.#start(byte);
    if (byte < this.#lowest || byte > this.#highest) return false;
    this.#lowest = 0x80;
    this.#highest = 0xbf;
    if (++this.unfinished === this.#length) this.unfinished = 0;
    return true;
  }

  #start(byte: number): boolean {
    if (byte < 0xc2 || byte > 0xf4) return false;
    this.#length = byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    // These rule out overlong forms, surrogates and what lies beyond U+10FFFF.
    if (byte === 0xe0) this.#lowest = 0xa0;
    else if (byte === 0xed) this.#highest = 0x9f;
    else if (byte === 0xf0) this.#lowest = 0x90;
    else if (byte === 0xf4) this.#highest = 0x8f;
    this.unfinished = 1;
    return true;
  }
}
