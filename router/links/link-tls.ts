/** TLS between servers, where both sides show a certificate. `Trust` judges them afterwards. */

import type { Socket } from "node:net";
import { connect, type DetailedPeerCertificate, type TLSSocket } from "node:tls";
import { isIpLiteral } from "../../xmpp/jid.ts";
import type { Certificates } from "../net/certificates.ts";
import { withFlowControl } from "../net/tls-flow.ts";
import { LinkEnded } from "./failure.ts";
import { hostOf } from "./options.ts";

export const SERVER_ALPN = "xmpp-server";
const LONGEST_CHAIN = 8;

/** Our side of a connection that another server made. */
export class AcceptingTls {
  #socket?: TLSSocket;
  #chain?: readonly Uint8Array[];

  constructor(private readonly certificates: Certificates) {}

  /** What the peer presented, leaf first. Ask only once the peer has sent data through TLS. */
  get chain(): readonly Uint8Array[] {
    return this.#socket ? this.#chain ??= chainOf(this.#socket) : [];
  }

  secure(socket: Socket, options: { host?: string; protocol?: string }): TLSSocket {
    return this.#socket = this.certificates.secure(socket, { ...options, requestCert: true });
  }
}

/** Our side of a connection that we made. */
export class DiallingTls {
  readonly #outcome = Promise.withResolvers<Uint8Array[] | LinkEnded>();

  constructor(
    private readonly certificates: Certificates,
    private readonly ends: { local: string; remote: string },
  ) {}

  secure(socket: Socket, { protocol }: { protocol?: string }): TLSSocket {
    const { local, remote } = this.ends;
    const secured = connect({
      socket,
      host: hostOf(remote),
      servername: isIpLiteral(remote) ? undefined : hostOf(remote),
      secureContext: this.certificates.contextOf(local),
      ALPNProtocols: protocol ? [protocol] : undefined,
      rejectUnauthorized: false,
    });
    secured.once("secureConnect", () => this.#outcome.resolve(chainOf(secured)));
    secured.once("error", ({ message }) => {
      this.#outcome.resolve(new LinkEnded(`the handshake broke off (${message})`));
    });
    return withFlowControl(secured);
  }

  /** Resolves with the peer's chain, or rejects if the handshake fails or the connection ends. */
  async handshake(ended: Promise<Error>): Promise<Uint8Array[]> {
    const outcome = await Promise.race([this.#outcome.promise, ended]);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
}

function chainOf(socket: TLSSocket): Uint8Array[] {
  const chain: DetailedPeerCertificate[] = [];
  let next: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  while (next?.raw && !chain.includes(next) && chain.length < LONGEST_CHAIN) {
    chain.push(next);
    next = next.issuerCertificate;
  }
  return chain.map(({ raw }) => raw);
}
