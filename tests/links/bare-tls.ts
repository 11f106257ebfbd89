/**
 * A TLS 1.2 handshake (RFC 5246) by hand, since TLS libraries refuse to show a certificate that
 * they cannot read or have no key for. It knows one suite, and checks nothing of the other side.
 */

import { Buffer } from "node:buffer";
import crypto from "node:crypto";
import type { Socket } from "node:net";

/** Certificates as they go over the wire, and the PEM key that signs the handshake. */
export interface Showing {
  chain: Uint8Array[];
  key: string;
}

const RECORD = { cipherSpec: 20, handshake: 22, data: 23 };
const VERSION = [3, 3];
const ECDHE_ECDSA_AES_128_GCM = [0xc0, 0x2b];
const P256 = [0, 23];
const ECDSA_SHA256 = [4, 3];

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function sized(digits: number, ...parts) {
  const content = join(...parts);
  const length = Buffer.alloc(digits);
  length.writeUIntBE(content.length, 0, digits);
  return join(length, content);
}

function expand(secret, label: string, seed, length: number) {
  const hmac = (...parts) => crypto.createHmac("sha256", secret).update(join(...parts)).digest();
  const first = hmac(label, seed);
  return join(hmac(first, label, seed), hmac(hmac(first), label, seed)).subarray(0, length);
}

export class BareTls {
  readonly #random = crypto.randomBytes(32);
  readonly #curve = crypto.createECDH("prime256v1");
  readonly #input: AsyncIterator<Buffer>;
  #unread = Buffer.alloc(0);
  #transcript = Buffer.alloc(0);
  #master = Buffer.alloc(0);
  #writeKey = Buffer.alloc(0);
  #salt = Buffer.alloc(0);
  #sealed = 0;

  constructor(private readonly socket: Socket, private readonly showing: Showing) {
    this.#input = socket[Symbol.asyncIterator]();
  }

  /** As the server. Resolves with whether the other side went through with it. */
  async accept(): Promise<boolean> {
    const theirRandom = (await this.#readUpTo(1))!.get(1)!.subarray(2, 34);
    this.#send(2, VERSION, this.#random, [0], ECDHE_ECDSA_AES_128_GCM, [0]);
    this.#sendChain();
    const share = join([3], P256, sized(1, this.#curve.generateKeys()));
    this.#send(12, share, this.#signature(theirRandom, this.#random, share));
    this.#send(14);
    const flight = await this.#readUpTo(16);
    if (!flight) return false;
    this.#agree(flight.get(16)!.subarray(1), theirRandom, this.#random, 1);
    this.#finished("client");
    this.#finish("server");
    return true;
  }

  /** As the client. Resolves with whether the other side went through with it. */
  async connect(serverName: string): Promise<boolean> {
    const extensions = [[0, sized(2, [0], sized(2, serverName))], [10, sized(2, P256)], [
      13,
      sized(2, ECDSA_SHA256),
    ]].map(([type, value]) => join([0, type], sized(2, value)));
    const suites = sized(2, ECDHE_ECDSA_AES_128_GCM);
    this.#send(1, VERSION, this.#random, [0], suites, [1, 0], sized(2, ...extensions));
    const flight = (await this.#readUpTo(14))!;
    this.#sendChain();
    this.#send(16, sized(1, this.#curve.generateKeys()));
    this.#send(15, this.#signature(this.#transcript));
    this.#agree(flight.get(12)!.subarray(4, 69), this.#random, flight.get(2)!.subarray(2, 34), 0);
    this.#finish("client");
    return (await this.#readRecord())?.type === RECORD.cipherSpec;
  }

  write(text: string): void {
    this.#seal(RECORD.data, Buffer.from(text));
  }

  #sendChain(): void {
    this.#send(11, sized(3, ...this.showing.chain.map((encoded) => sized(3, encoded))));
  }

  #signature(...parts) {
    return join(ECDSA_SHA256, sized(2, crypto.sign("sha256", join(...parts), this.showing.key)));
  }

  #agree(theirShare, clientRandom, serverRandom, side: 0 | 1): void {
    const secret = this.#curve.computeSecret(theirShare);
    this.#master = expand(secret, "master secret", join(clientRandom, serverRandom), 48);
    const keys = expand(this.#master, "key expansion", join(serverRandom, clientRandom), 40);
    this.#writeKey = keys.subarray(side * 16, side * 16 + 16);
    this.#salt = keys.subarray(32 + side * 4, 36 + side * 4);
  }

  #finished(side: string) {
    const digest = crypto.createHash("sha256").update(this.#transcript).digest();
    return this.#note(20, expand(this.#master, `${side} finished`, digest, 12));
  }

  #finish(side: string): void {
    this.#record(RECORD.cipherSpec, [1]);
    this.#seal(RECORD.handshake, this.#finished(side));
  }

  #seal(type: number, plain: Buffer): void {
    const counter = [0, 0, 0, 0, 0, 0, 0, this.#sealed++];
    const cipher = crypto.createCipheriv("aes-128-gcm", this.#writeKey, join(this.#salt, counter));
    cipher.setAAD(join(counter, [type], VERSION, sized(2, plain).subarray(0, 2)));
    this.#record(type, counter, cipher.update(plain), cipher.final(), cipher.getAuthTag());
  }

  #note(type: number, ...parts) {
    const message = join([type], sized(3, ...parts));
    this.#transcript = join(this.#transcript, message);
    return message;
  }

  #send(type: number, ...parts): void {
    this.#record(RECORD.handshake, this.#note(type, ...parts));
  }

  #record(type: number, ...parts): void {
    this.socket.write(join([type], VERSION, sized(2, ...parts)));
  }

  /** Handshake messages by type; `undefined` after an alert or a close. */
  async #readUpTo(last: number): Promise<Map<number, Buffer> | undefined> {
    const messages = new Map<number, Buffer>();
    while (!messages.has(last)) {
      const record = await this.#readRecord();
      if (record?.type !== RECORD.handshake) return undefined;
      for (let rest = record.content; rest.length > 0;) {
        const end = 4 + rest.readUIntBE(1, 3);
        messages.set(rest[0], this.#note(rest[0], rest.subarray(4, end)).subarray(4));
        rest = rest.subarray(end);
      }
    }
    return messages;
  }

  async #readRecord() {
    const end = () => this.#unread.length < 5 ? Infinity : 5 + this.#unread.readUInt16BE(3);
    while (this.#unread.length < end()) {
      const { value } = await this.#input.next().catch(() => ({ value: undefined }));
      if (!value) return undefined;
      this.#unread = join(this.#unread, value);
    }
    const record = { type: this.#unread[0], content: this.#unread.subarray(5, end()) };
    this.#unread = this.#unread.subarray(end());
    return record;
  }
}
