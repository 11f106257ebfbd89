import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { Certificates } from "./certificates.ts";
import type { Peer } from "./networks.ts";
import { CLOSE_GRACE_MS, flushSoon, type Transport, type TransportListener } from "./transport.ts";

/** Output is handed over early beyond this, so that a burst is not taken for a slow reader. */
const GATHER_LIMIT = 65_536;

/** Puts TLS on a socket, and may know which certificate that shows. */
export interface TlsSource extends Pick<Certificates, "secure"> {
  chainFor?(names: (string | undefined)[]): string;
}

/** An XML stream on TCP, with TLS from the start or after STARTTLS. */
export class SocketTransport implements Transport {
  readonly framed = false;
  secure = false;
  #socket: Socket;
  #listener?: TransportListener;
  #tlsHost?: string;
  #gathered = "";
  #paused = false;
  #upgrading = false;
  #closed = false;
  #writesMade = 0;
  #writesDone = 0;
  readonly #flushWaiters: { writes: number; resolve: (flushed: boolean) => void }[] = [];

  constructor(socket: Socket, readonly peer: Peer, private readonly certificates: TlsSource) {
    this.#socket = socket;
    socket.setNoDelay(true);
    this.#watch(socket);
  }

  get unread(): number {
    return this.#gathered.length + this.#socket.writableLength;
  }

  listen(listener: TransportListener): void {
    this.#listener = listener;
    this.#socket.on("data", this.#receive).resume();
  }

  servedChain(): string | undefined {
    if (!this.secure) return undefined;
    const { servername } = this.#socket as TLSSocket;
    return this.certificates.chainFor?.([servername || undefined, this.#tlsHost]);
  }

  /** Expects a TLS handshake now. Call it before `listen`. */
  useDirectTls(protocol: string): void {
    this.#wrap(undefined, protocol);
  }

  startTls(last: string, host: string): void {
    const plain = this.#socket;
    this.#upgrading = true;
    // Unless the socket is paused first, the start of the handshake may be read as XML and lost.
    plain.pause();
    plain.off("data", this.#receive);
    plain.write(this.#gathered + last, (error) => {
      if (error || this.#closed) return this.destroy();
      this.#upgrading = false;
      this.#wrap(host);
      this.#socket.on("data", this.#receive);
      if (this.#paused) this.#socket.pause();
    });
    this.#gathered = "";
  }

  write(text: string): void {
    if (this.#closed) return;
    if (this.#gathered === "") flushSoon(this);
    this.#gathered += text;
    if (this.#gathered.length > GATHER_LIMIT) this.flush();
  }

  flush(): void {
    if (this.#gathered === "" || this.#closed || this.#upgrading) return;
    this.#writesMade++;
    this.#socket.write(this.#gathered, this.#written);
    this.#gathered = "";
  }

  flushed(): Promise<boolean> {
    this.flush();
    if (this.#closed) return Promise.resolve(false);
    if (this.#writesDone === this.#writesMade) return Promise.resolve(true);
    return new Promise((resolve) => this.#flushWaiters.push({ writes: this.#writesMade, resolve }));
  }

  pause(): void {
    this.#paused = true;
    this.#socket.pause();
  }

  resume(): void {
    this.#paused = false;
    if (!this.#upgrading) this.#socket.resume();
  }

  close(): void {
    if (this.#closed) return;
    if (this.#upgrading) return this.destroy();
    this.flush();
    this.#closed = true;
    const socket = this.#socket;
    const timer = setTimeout(() => socket.destroy(), CLOSE_GRACE_MS);
    socket.once("close", () => clearTimeout(timer));
    // Unread input would make the kernel reset the connection, and the peer lose our last words.
    socket.resume();
    socket.end();
  }

  destroy(): void {
    this.#socket.destroy();
    this.#end();
  }

  readonly #receive = (bytes: Uint8Array): void => {
    if (!this.#closed) this.#listener?.data(bytes);
  };

  readonly #written = (error?: Error | null): void => {
    this.#writesDone++;
    while (this.#flushWaiters[0]?.writes <= this.#writesDone) {
      this.#flushWaiters.shift()?.resolve(!error && !this.#socket.destroyed);
    }
  };

  #wrap(host?: string, protocol?: string): void {
    this.#socket = this.certificates.secure(this.#socket, { host, protocol });
    this.#tlsHost = host;
    this.secure = true;
    this.#watch(this.#socket);
  }

  #watch(socket: Socket): void {
    socket.on("error", () => this.destroy());
    socket.on("close", () => {
      if (socket === this.#socket) this.#end();
      // What TLS has already decrypted is still to be read, but a handshake would wait for ever.
      else if (this.#socket.readableLength === 0) this.destroy();
    });
  }

  #end(): void {
    const listener = this.#listener;
    this.#closed = true;
    this.#listener = undefined;
    this.#gathered = "";
    for (const { resolve } of this.#flushWaiters.splice(0)) resolve(false);
    listener?.ended();
  }
}
