import { setImmediate } from "node:timers";
import type { StreamError } from "../../xmpp/stream-error.ts";
import type { Peer } from "./networks.ts";

/** What a transport tells its stream. */
export interface TransportListener {
  /** On a framed transport, one whole frame. */
  data(bytes: Uint8Array): void;
  /** Input broke a rule of the transport. */
  violated(error: StreamError): void;
  /** No more input will come. Called once. */
  ended(): void;
}

/** A connection that carries an XML stream. */
export interface Transport {
  readonly peer: Peer;
  /** Passwords may cross it. */
  readonly secure: boolean;
  /** Each write and each read is one whole element (RFC 7395). */
  readonly framed: boolean;
  /** Bytes written that the peer has not taken yet. */
  readonly unread: number;
  /** The largest frame to gather, for a transport that must gather frames. */
  frameLimit?: number;
  /** The certificate chain, in PEM, if this connection's TLS ends here. */
  servedChain?(): string | undefined;
  listen(listener: TransportListener): void;
  write(text: string): void;
  /** Resolves with whether all that was written so far has left. */
  flushed(): Promise<boolean>;
  pause(): void;
  resume(): void;
  /** Sends `last` in the clear, and then expects a TLS handshake for `host`. */
  startTls?(last: string, host: string): void;
  /** Closes once what was written has left, or soon if it does not. */
  close(): void;
  /** Closes at once. */
  destroy(): void;
}

/** How long a closing connection may take to say goodbye. */
export const CLOSE_GRACE_MS = 3000;

interface Flushable {
  flush(): void;
}

let due: Flushable[] = [];

/** Flushes a connection at the end of this turn, so that it is written to once. */
export function flushSoon(connection: Flushable): void {
  if (due.push(connection) > 1) return;
  setImmediate(() => {
    const connections = due;
    due = [];
    for (const each of connections) each.flush();
  });
}
