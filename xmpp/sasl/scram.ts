/** The server side of SCRAM-SHA-1 and SCRAM-SHA-256 (RFC 5802, RFC 7677). */

import { digest, HASHES, hmac, sameBytes, type ScramHash } from "./hashes.ts";
import { decodeSasl, failure, type Mechanism, type Stage, stagedMechanism } from "./mechanism.ts";

export type { ScramHash };

/** What the server stores in place of a password. The strings are base64. */
export interface ScramCredentials {
  readonly salt: string;
  readonly iterations: number;
  readonly storedKey: string;
  readonly serverKey: string;
}

/** For an unknown user: no `jid`, and stand-in credentials that are the same each time. */
export interface ScramAccount {
  readonly jid?: string;
  readonly credentials: ScramCredentials;
}

/** How the exchange is tied to the TLS connection. */
export interface ChannelBinding {
  /** Whether the client chose a `-PLUS` mechanism. */
  readonly plus: boolean;
  /** Whether the server offered one. */
  readonly offered: boolean;
  /** The `tls-server-end-point` data (RFC 5929): the hash of the server's certificate. */
  readonly endPoint?: Uint8Array;
}

const NAME = String.raw`(?:[^\0,=]|=2C|=3D)+`;
const NONCE = String.raw`[!-+\--~]+`;
// The extension `m` is mandatory by definition, and none is known.
const EXTENSIONS = String.raw`(?:,[a-ln-zA-Z]=[^\0,]+)*`;
const CLIENT_FIRST = new RegExp(
  `^(?<header>(?<flag>[ny]|p=[A-Za-z0-9.-]+),(?:a=(?<authzid>${NAME}))?,)` +
    `(?<bare>n=(?<username>${NAME}),r=(?<nonce>${NONCE})${EXTENSIONS})$`,
);
const CLIENT_FINAL = new RegExp(
  `^(?<unproven>c=(?<channel>[^,]+),r=(?<nonce>${NONCE})${EXTENSIONS}),p=(?<proof>[^,]+)$`,
);

const NONCE_BYTES = 18;
const encoder = new TextEncoder();

interface Exchange {
  readonly hash: ScramHash;
  readonly account: ScramAccount;
  readonly username: string;
  readonly authzid: string | undefined;
  readonly nonce: string;
  /** What the client must send as `c=`. */
  readonly channel: Uint8Array;
  /** The two first messages, which both sides sign. */
  readonly transcript: string;
}

/** One SCRAM exchange. Rejections of `lookUp` pass through. Only tests give `serverNonce`. */
export function scramMechanism(
  hash: ScramHash,
  lookUp: (username: string) => Promise<ScramAccount>,
  binding: ChannelBinding = { plus: false, offered: false },
  serverNonce: string = crypto.getRandomValues(new Uint8Array(NONCE_BYTES)).toBase64(),
): Mechanism {
  return stagedMechanism(async (message) => {
    const first = CLIENT_FIRST.exec(message)?.groups;
    if (!first || first.flag.startsWith("p=") !== binding.plus) return failure("malformed-request");
    const username = unescapeName(first.username);
    const boundData = bindingData(first.flag, binding);
    if (!boundData) {
      return { step: { kind: "failure", condition: "not-authorized", username, unbindable: true } };
    }

    const account = await lookUp(username);
    const nonce = first.nonce + serverNonce;
    const challenge =
      `r=${nonce},s=${account.credentials.salt},i=${account.credentials.iterations}`;
    const next = finalStage({
      hash,
      account,
      username,
      authzid: first.authzid && unescapeName(first.authzid),
      nonce,
      channel: Uint8Array.from([...encoder.encode(first.header), ...boundData]),
      transcript: `${first.bare},${challenge}`,
    });
    return { step: { kind: "challenge", data: encoder.encode(challenge) }, next };
  });
}

function bindingData(flag: string, binding: ChannelBinding): Uint8Array | undefined {
  if (binding.plus) return flag === "p=tls-server-end-point" ? binding.endPoint : undefined;
  // `y` says that the client saw no offer; if there was one, somebody removed it on the way.
  return flag === "y" && binding.offered ? undefined : new Uint8Array();
}

function finalStage(exchange: Exchange): Stage {
  return (message) => Promise.resolve(verify(exchange, message));
}

function verify(exchange: Exchange, message: string): Awaited<ReturnType<Stage>> {
  const { hash, username, authzid, account: { jid, credentials } } = exchange;
  const final = CLIENT_FINAL.exec(message)?.groups;
  const channel = final && decodeSasl(final.channel);
  const proof = final && decodeSasl(final.proof);
  if (!final || !channel || proof?.length !== HASHES[hash].bytes) {
    return failure("malformed-request", username);
  }

  const signed = `${exchange.transcript},${final.unproven}`;
  const storedKey = Uint8Array.fromBase64(credentials.storedKey);
  const signature = hmac(hash, storedKey, signed);
  const clientKey = proof.map((byte, index) => byte ^ signature[index]);
  const proven = sameBytes(digest(hash, clientKey), storedKey);
  const sameExchange = final.nonce === exchange.nonce && sameBytes(channel, exchange.channel);
  if (!proven || !sameExchange || jid === undefined) return failure("not-authorized", username);

  const verifier = hmac(hash, Uint8Array.fromBase64(credentials.serverKey), signed);
  const data = encoder.encode(`v=${verifier.toBase64()}`);
  return { step: { kind: "success", jid, data, ...(authzid !== undefined && { authzid }) } };
}

function unescapeName(name: string): string {
  return name.replaceAll("=2C", ",").replaceAll("=3D", "=");
}
