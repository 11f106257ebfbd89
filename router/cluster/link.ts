/**
 * Packets between two nodes, each once and in order. NATS drops what is on its way when it
 * restarts, so frames are numbered, kept until they are confirmed, and sent again on request.
 */

import { Buffer } from "node:buffer";
import { Timer } from "../timers.ts";

/** Where the fields of a frame's header start. */
const AT = { sender: 0, number: 4, confirms: 12, flags: 20, body: 21 } as const;
/** The packet goes on in the next frame. */
const CONTINUED = 1;
/** It has no body, and its number is that of the last frame sent. */
const BARE = 2;
/** Asks for all that it does not confirm. */
const SEND_AGAIN = 4;

/** Well below what makes NATS drop a subscriber as too slow. */
const WINDOW_BYTES = 4 * 1024 * 1024;
const LARGEST_BODY = 256 * 1024;
const CONFIRM_MS = 20;

/** What a link runs over. */
export interface Carrier {
  readonly sender: number;
  readonly frameLimit: number;
  /** It may lose the frame. */
  publish(frame: Uint8Array): void;
}

interface Frame<Memo> {
  readonly number: number;
  readonly body: Uint8Array;
  /** On a packet's last frame only. */
  readonly memo?: Memo;
}

/** The node that sent a frame, unless it is no frame of ours. */
export function senderOf(frame: Uint8Array): number | undefined {
  return frame.length < AT.body ? undefined : viewOf(frame).getUint32(AT.sender);
}

/** One end of a link. */
export class Link<Memo extends object> {
  /** Of the frames that are not confirmed yet. */
  bytes = 0;
  /** Ticks since the other end was last heard. */
  silence = 0;
  readonly #frames: Frame<Memo>[] = [];
  /** How many of those are on their way, and their size. */
  #published = 0;
  #publishedBytes = 0;
  #lastNumber = 0;
  #highestPublished = 0;
  #received = 0;
  #confirmed = 0;
  #parts: Uint8Array[] = [];
  #askedAgain = false;
  readonly #confirmation = new Timer();

  constructor(
    private readonly carrier: Carrier,
    private readonly deliver: (packet: Uint8Array) => void,
  ) {}

  /** `memo` comes back from `close` if the packet is not confirmed by then. */
  send(packet: Uint8Array, memo: Memo): void {
    const size = Math.min(this.carrier.frameLimit - AT.body, LARGEST_BODY);
    for (let at = 0; at < packet.length; at += size) {
      const body = packet.subarray(at, at + size);
      const isLast = at + size >= packet.length;
      this.#frames.push({ number: ++this.#lastNumber, body, memo: isLast ? memo : undefined });
    }
    this.bytes += packet.length;
    this.#fillWindow();
  }

  receive(frame: Uint8Array): void {
    const header = viewOf(frame);
    const number = header.getFloat64(AT.number);
    const flags = header.getUint8(AT.flags);
    this.silence = 0;
    this.#forgetUpTo(header.getFloat64(AT.confirms));
    if (flags & SEND_AGAIN) this.#published = this.#publishedBytes = 0;
    if (!(flags & BARE) && number === this.#received + 1) this.#take(frame, flags);
    else if (number > this.#received) this.#askAgain();
    this.#fillWindow();
  }

  /** Shows that this end is alive, and lets the other notice a loss. */
  tick(): void {
    this.silence++;
    this.#askedAgain = false;
    this.#publish(this.#highestPublished, BARE);
  }

  /** Returns the memos of the packets that may not have arrived. */
  close(): Memo[] {
    this.#confirmation.clear();
    return this.#frames.splice(0).flatMap(({ memo }) => memo ? [memo] : []);
  }

  #take(frame: Uint8Array, flags: number): void {
    this.#received++;
    if (!this.#confirmation.isSet) {
      this.#confirmation.set(CONFIRM_MS, () => this.#confirmIfOwed());
    }
    this.#parts.push(frame.subarray(AT.body));
    if (flags & CONTINUED) return;
    const parts = this.#parts;
    this.#parts = [];
    this.deliver(parts.length === 1 ? parts[0] : Buffer.concat(parts));
  }

  #confirmIfOwed(): void {
    if (this.#confirmed < this.#received) this.#publish(this.#highestPublished, BARE);
  }

  #askAgain(): void {
    if (this.#askedAgain) return;
    this.#askedAgain = true;
    this.#publish(this.#highestPublished, BARE | SEND_AGAIN);
  }

  #forgetUpTo(confirmed: number): void {
    const count = confirmed - (this.#lastNumber - this.#frames.length);
    for (const { body } of this.#frames.splice(0, count)) {
      this.bytes -= body.length;
      if (this.#published === 0) continue;
      this.#published--;
      this.#publishedBytes -= body.length;
    }
  }

  #fillWindow(): void {
    while (this.#published < this.#frames.length && this.#publishedBytes < WINDOW_BYTES) {
      const { number, body, memo } = this.#frames[this.#published++];
      this.#publishedBytes += body.length;
      this.#highestPublished = number;
      this.#publish(number, memo ? 0 : CONTINUED, body);
    }
  }

  #publish(number: number, flags: number, body?: Uint8Array): void {
    const frame = Buffer.allocUnsafe(AT.body + (body?.length ?? 0));
    const header = viewOf(frame);
    header.setUint32(AT.sender, this.carrier.sender);
    header.setFloat64(AT.number, number);
    header.setFloat64(AT.confirms, this.#confirmed = this.#received);
    header.setUint8(AT.flags, flags);
    if (body) frame.set(body, AT.body);
    this.carrier.publish(frame);
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}
