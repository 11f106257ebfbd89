/** A certificate authority for tests. */

import "reflect-metadata";
import * as x509 from "@peculiar/x509";
import { isIP } from "node:net";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;

/** A chain, leaf first, and the leaf's key, in PEM. */
export interface Credentials {
  cert: string;
  key: string;
}

export interface Terms {
  /** Days from now. Default: from yesterday, for a month. */
  days?: [number, number];
  /** Default: serverAuth alone, as public authorities issue. */
  purposes?: ("serverAuth" | "clientAuth" | "codeSigning")[];
  /** Of the issuer's signature. */
  hash?: string;
  extensions?: x509.Extension[];
}

export class Authority {
  private constructor(
    private readonly certificate: x509.X509Certificate,
    private readonly keys: CryptoKeyPair,
    /** What a leaf has to send along. */
    private readonly chain: string,
  ) {}

  static async create(name = "Test root"): Promise<Authority> {
    const keys = await newKeys();
    const certificate = await x509.X509CertificateGenerator.createSelfSigned({
      name: `CN=${name}`,
      keys,
      signingAlgorithm: ALGORITHM,
      ...validity({}),
      extensions: authorityExtensions(true),
    });
    return new Authority(certificate, keys, "");
  }

  get pem(): string {
    return `${this.certificate.toString("pem")}\n`;
  }

  /** An authority below this one; with `ca: false`, an impostor. */
  async delegate(name: string, terms: Terms & { ca?: boolean; depth?: number } = {}) {
    const keys = await newKeys();
    const extensions = authorityExtensions(terms.ca ?? true, terms.depth);
    const certificate = await this.#sign(name, keys, terms, extensions);
    return new Authority(certificate, keys, `${certificate.toString("pem")}\n${this.chain}`);
  }

  async issue(names: string[], terms: Terms = {}): Promise<Credentials> {
    const keys = await newKeys();
    const purposes = (terms.purposes ?? ["serverAuth"]).map((name) => x509.ExtendedKeyUsage[name]);
    const alternatives = names.map((value) => ({ type: isIP(value) ? "ip" : "dns", value }));
    const certificate = await this.#sign(names[0] ?? "Nameless", keys, terms, [
      new x509.BasicConstraintsExtension(false),
      new x509.ExtendedKeyUsageExtension(purposes),
      ...names.length > 0 ? [new x509.SubjectAlternativeNameExtension(alternatives)] : [],
    ]);
    const key = await crypto.subtle.exportKey("pkcs8", keys.privateKey);
    return {
      cert: `${certificate.toString("pem")}\n${this.chain}`,
      key: `${x509.PemConverter.encode(key, "PRIVATE KEY")}\n`,
    };
  }

  #sign(name: string, keys: CryptoKeyPair, terms: Terms, extensions: x509.Extension[]) {
    return x509.X509CertificateGenerator.create({
      subject: [{ CN: [name] }],
      issuer: this.certificate.subject,
      publicKey: keys.publicKey,
      signingKey: this.keys.privateKey,
      signingAlgorithm: { ...ALGORITHM, hash: terms.hash ?? ALGORITHM.hash },
      ...validity(terms),
      extensions: [...extensions, ...terms.extensions ?? []],
    });
  }
}

/** Credentials as the `files` of a test server or a peer. */
export function certificateFiles(host: string, { cert, key }: Credentials): Record<string, string> {
  return { [`certs/${host}.crt`]: cert, [`certs/${host}.key`]: key };
}

function newKeys(): Promise<CryptoKeyPair> {
  return crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
}

function validity({ days: [from, until] = [-1, 30] }: Terms) {
  return {
    notBefore: new Date(Date.now() + from * DAY_MS),
    notAfter: new Date(Date.now() + until * DAY_MS),
  };
}

function authorityExtensions(ca: boolean, depth?: number): x509.Extension[] {
  return [
    new x509.BasicConstraintsExtension(ca, depth, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ];
}
