/**
 * Decides whether a certificate chain proves a domain. The runtime's own check cannot serve: it
 * refuses a connecting server whose certificate is for serverAuth alone, and knows no XMPP names.
 */

import tls from "node:tls";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { Certificate } from "./certificate.ts";

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
/** Bounds the work on a chain whose certificates all sign each other. */
const MOST_SIGNATURE_CHECKS = 32;
const UNTRUSTED = "is not signed by a trusted authority";

let publicAuthorities: Certificate[] | undefined;

/** Leaf first, in PEM or DER. */
type Chain = readonly (string | Uint8Array)[];

interface Search {
  readonly domain: string;
  readonly direction: "in" | "out";
  readonly offered: readonly Certificate[];
  checksLeft: number;
}

/** The authorities that this server trusts. */
export class Trust {
  /** A link that makes many claims pays for its chain's signatures once. */
  readonly #parsed = new WeakMap<Chain, Certificate[]>();

  constructor(private readonly extra: readonly Certificate[] = []) {}

  /** The public authorities, and those in these PEM files. */
  static async load(files: readonly string[]): Promise<Trust> {
    return new Trust((await Promise.all(files.map(readAuthorities))).flat());
  }

  /** Why a chain does not prove the domain; `undefined` if it does. */
  flawOf(chain: Chain, domain: string, direction: "in" | "out"): string | undefined {
    if (chain.length === 0) return "no certificate was presented";
    let flaw: string | undefined;
    try {
      const parsed = this.#parsed.get(chain) ?? chain.map((encoded) => new Certificate(encoded));
      this.#parsed.set(chain, parsed);
      const [leaf, ...offered] = parsed;
      const search = { domain, direction, offered, checksLeft: MOST_SIGNATURE_CHECKS };
      flaw = leaf.names(domain)
        ? leaf.flaw(direction) ?? this.#flawAbove([leaf], search)
        : `is not for ${domain}`;
    } catch {
      flaw = "cannot be read";
    }
    return flaw && `the certificate ${flaw}`;
  }

  #flawAbove(path: readonly Certificate[], search: Search): string | undefined {
    const top = path[path.length - 1];
    const anchors = [...this.extra, ...publicAuthorities ??= readPublicAuthorities()];
    if (this.extra.some(({ x509 }) => x509.raw.equals(path[0].x509.raw))) return undefined;
    const hasIssued = (issuer: Certificate): boolean =>
      issuer.x509.subject === top.x509.issuer && search.checksLeft-- > 0 &&
      issuer.mayIssue(path.length - 1) && issuer.mayVouchFor(search.domain) &&
      issuer.hasSigned(top);

    const isCurrent = ({ x509 }: Certificate): boolean => Date.parse(x509.validTo) >= Date.now();
    if (anchors.some((anchor) => hasIssued(anchor) && isCurrent(anchor))) return undefined;
    let flaw = UNTRUSTED;
    for (const issuer of search.offered) {
      if (path.includes(issuer) || !hasIssued(issuer)) continue;
      const own = issuer.flaw(search.direction);
      const found = own ? `has an issuer that ${own}` : this.#flawAbove([...path, issuer], search);
      if (!found) return undefined;
      flaw = found;
    }
    return flaw;
  }
}

/** Mozilla's list as the runtime has it, and the system's. */
function readPublicAuthorities(): Certificate[] {
  return [...tls.rootCertificates, ...tls.getCACertificates("system")].flatMap((pem) => {
    try {
      return new Certificate(pem);
    } catch {
      // One odd certificate in the system's store must not end all federation.
      return [];
    }
  });
}

async function readAuthorities(file: string): Promise<Certificate[]> {
  try {
    const blocks = (await Deno.readTextFile(file)).match(PEM);
    if (!blocks) throw new Error("it must hold certificates in PEM");
    return blocks.map((pem) => new Certificate(pem));
  } catch (error) {
    throw new OperatorError(`Cannot use "${file}" of s2s_trusted_cas: ${messageOf(error)}`);
  }
}
