/** What a certificate says about itself (RFC 5280 §4.2). */

import { Buffer } from "node:buffer";
import { X509Certificate } from "node:crypto";
import { isIpLiteral, prepareDomain } from "../../xmpp/jid.ts";
import { type Der, inside, numberOf, oidOf, readDer } from "./der.ts";
import { hostOf } from "./options.ts";

const KEY_USAGE = "2.5.29.15";
const ALTERNATIVE_NAMES = "2.5.29.17";
const BASIC_CONSTRAINTS = "2.5.29.19";
const NAME_CONSTRAINTS = "2.5.29.30";
const POLICIES = "2.5.29.32";
const PURPOSES = "2.5.29.37";
const UNDERSTOOD = new Set(
  [KEY_USAGE, ALTERNATIVE_NAMES, BASIC_CONSTRAINTS, NAME_CONSTRAINTS, POLICIES, PURPOSES],
);

const SERVER_AUTH = "1.3.6.1.5.5.7.3.1";
const CLIENT_AUTH = "1.3.6.1.5.5.7.3.2";
const XMPP_ADDRESS = "1.3.6.1.5.5.7.8.5";
const SERVICE_NAME = "1.3.6.1.5.5.7.8.7";
const SERVICE_PREFIX = /^_xmpps?-server\./i;

/** RSA and ECDSA with SHA-2, and Ed25519. Not RSA-PSS, whose name does not rule out SHA-1. */
const STRONG_SIGNATURE =
  /^1\.2\.840\.113549\.1\.1\.1[1-3]$|^1\.2\.840\.10045\.4\.3\.[2-4]$|^1\.3\.101\.112$/;
const LEAST_RSA_BITS = 2048;
const MAY_SIGN_CERTIFICATES = 0x04;

const TAG = {
  integer: 0x02,
  bits: 0x03,
  sequence: 0x30,
  otherName: 0xa0,
  dnsName: 0x82,
  extensions: 0xa3,
  permitted: 0xa0,
  excluded: 0xa1,
} as const;

const decoder = new TextDecoder();

/** A parsed certificate. The constructor and the methods throw if it is malformed. */
export class Certificate {
  readonly x509: X509Certificate;
  readonly #signature: string;
  readonly #extensions = new Map<string, { critical: boolean; value: Der }>();
  readonly #signers = new WeakMap<Certificate, boolean>();

  constructor(encoded: string | Uint8Array) {
    this.x509 = new X509Certificate(encoded);
    const [signed, algorithm] = unwrap(typeof encoded === "string" ? this.x509.raw : encoded);
    this.#signature = oidOf(inside(algorithm)[0]);
    const [list] = inside(inside(signed).find(({ tag }) => tag === TAG.extensions));
    for (const extension of inside(list)) {
      const [id, ...rest] = inside(extension);
      const critical = rest.length > 1 && rest[0].content[0] !== 0;
      this.#extensions.set(oidOf(id), { critical, value: inside(rest.at(-1))[0] });
    }
  }

  /** What is wrong with it, whoever signed it. */
  flaw(direction: "in" | "out"): string | undefined {
    const { validFrom, validTo, publicKey } = this.x509;
    if (!(Date.parse(validFrom) <= Date.now())) return "is not valid yet";
    if (!(Date.parse(validTo) >= Date.now())) return "has expired";
    if (!STRONG_SIGNATURE.test(this.#signature)) return "has a weak signature";
    const bits = publicKey.asymmetricKeyDetails?.modulusLength;
    if (bits !== undefined && bits < LEAST_RSA_BITS) return "has a weak key";
    for (const [id, { critical }] of this.#extensions) {
      if (critical && !UNDERSTOOD.has(id)) return `has the unknown critical extension ${id}`;
    }
    if (!this.#extensions.has(PURPOSES)) return undefined;
    // Public CAs issue for serverAuth alone, so that must do for a server that connects, too.
    const accepted = direction === "in" ? [SERVER_AUTH, CLIENT_AUTH] : [SERVER_AUTH];
    const fits = this.#parts(PURPOSES).some((purpose) => accepted.includes(oidOf(purpose)));
    return fits ? undefined : "is not meant for servers";
  }

  /** Whether it is for a domain (RFC 6120 §13.7.1.2). The common name does not count. */
  names(domain: string): boolean {
    const host = hostOf(domain);
    if (isIpLiteral(domain)) return this.x509.checkIP(host) !== undefined;
    const wildcard = host.replace(/^[^.]+(?=\.[^.]+\.)/, "*");
    return this.#parts(ALTERNATIVE_NAMES).some((name) => {
      if (name.tag === TAG.dnsName) return [host, wildcard].includes(textOf(name));
      return name.tag === TAG.otherName && prepareDomain(otherDomainOf(name)) === domain;
    });
  }

  /** Whether it is an authority that may have this many others below it. */
  mayIssue(authoritiesBelow: number): boolean {
    const usage = this.#extensions.get(KEY_USAGE)?.value.content[1];
    if (usage !== undefined && !(usage & MAY_SIGN_CERTIFICATES)) return false;
    const depth = this.#parts(BASIC_CONSTRAINTS).find(({ tag }) => tag === TAG.integer);
    return this.x509.ca && (!depth || authoritiesBelow <= numberOf(depth.content));
  }

  /** Whether its name constraints allow a domain. With any, it cannot vouch for an IP literal. */
  mayVouchFor(domain: string): boolean {
    if (!this.#extensions.has(NAME_CONSTRAINTS)) return true;
    if (isIpLiteral(domain)) return false;
    const host = hostOf(domain);
    const covers = (base: string): boolean =>
      base === "" || host === base || host.endsWith(base.startsWith(".") ? base : `.${base}`);
    const permitted = this.#subtrees(TAG.permitted);
    if (permitted.length > 0 && !permitted.some(covers)) return false;
    return !this.#subtrees(TAG.excluded).some(covers);
  }

  hasSigned(other: Certificate): boolean {
    const verdict = other.#signers.get(this) ??
      (other.x509.issuer === this.x509.subject && other.x509.verify(this.x509.publicKey));
    other.#signers.set(this, verdict);
    return verdict;
  }

  #parts(extension: string): Der[] {
    return inside(this.#extensions.get(extension)?.value);
  }

  #subtrees(kind: number): string[] {
    const subtrees = inside(this.#parts(NAME_CONSTRAINTS).find(({ tag }) => tag === kind));
    const bases = subtrees.map((subtree) => inside(subtree)[0]);
    return bases.filter(({ tag }) => tag === TAG.dnsName).map(textOf);
  }
}

/**
 * The signed part and the signature's algorithm. Anyone can re-encode what lies around the signed
 * part, and the runtime's TLS client skips the proof of the key for a certificate that is not
 * strict DER. So only the one right encoding may pass.
 */
function unwrap(bytes: Uint8Array): [signed: Der, algorithm: Der] {
  const outer = readDer(bytes);
  const fields = inside(outer[0]);
  const tags = [...outer, ...fields].map(({ tag }) => tag).join();
  const [signed, algorithm, signature] = fields;
  const signedAlgorithm = inside(signed).find(({ tag }) => tag === TAG.sequence);
  const isStrict = outer.length === 1 &&
    tags === [TAG.sequence, TAG.sequence, TAG.sequence, TAG.bits].join() &&
    signature.content[0] === 0 &&
    signedAlgorithm && Buffer.compare(algorithm.content, signedAlgorithm.content) === 0;
  if (!isStrict) throw new RangeError("A certificate is not in strict DER");
  return [signed, algorithm];
}

function textOf({ content }: Der): string {
  return decoder.decode(content).toLowerCase();
}

/** The domain in an XmppAddr or an SRV-ID; empty for any other name. */
function otherDomainOf(name: Der): string {
  const [type, wrapped] = inside(name);
  const value = textOf(inside(wrapped)[0]);
  if (oidOf(type) === XMPP_ADDRESS) return value;
  const isOurService = oidOf(type) === SERVICE_NAME && SERVICE_PREFIX.test(value);
  return isOurService ? value.replace(SERVICE_PREFIX, "") : "";
}
