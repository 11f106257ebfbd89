import { X509Certificate } from "node:crypto";
import type { Socket } from "node:net";
import { join } from "node:path";
import { createSecureContext, type SecureContext, TLSSocket } from "node:tls";
import { type Logger, messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { prepareDomain, toAsciiDomain } from "../../xmpp/jid.ts";
import type { Layout } from "../layout.ts";
import { findCertificate, readPair, stampOf, type StoredPair } from "./certificate-files.ts";
import { withFlowControl } from "./tls-flow.ts";

interface Identity extends StoredPair {
  readonly context: SecureContext;
}

/** How to take a TLS handshake. */
export interface Handshake {
  readonly host?: string;
  readonly protocol?: string;
  /** Ask for the peer's certificate, and take any or none. */
  readonly requestCert?: boolean;
}

const RENEW_SELF_SIGNED_MS = 30 * 86_400_000;

/** The TLS identity of each local domain. */
export class Certificates {
  #byDomain = new Map<string, Identity>();
  /** Those that the operator gave, by the name that they were found under. */
  #given = new Map<string, Identity>();
  #stamp = "";

  constructor(private readonly log: Logger) {}

  /** Reads all certificates, and returns the function that puts them to use. */
  load(layout: Layout): Promise<() => void> {
    return this.#load(layout, new Map());
  }

  /** Switches to files that have changed. One that is missing or unusable keeps the one in use. */
  async renew(layout: Layout): Promise<void> {
    const stamp = await stampOf(layout.options.certificates, namesIn(layout));
    if (stamp === this.#stamp) return;
    this.#stamp = stamp;
    try {
      const use = await this.#load(layout, this.#given);
      use();
      this.log.info("Certificates reloaded");
    } catch (error) {
      this.log.warn("The certificates in use are kept", { error: messageOf(error) });
    }
  }

  /** Starts the server's side of TLS, as the name in SNI, or else as `host` or the first host. */
  secure(socket: Socket, { host, protocol, requestCert }: Handshake): TLSSocket {
    const secured = new TLSSocket(socket, {
      isServer: true,
      secureContext: this.#identityFor([host]).context,
      SNICallback: (name, done) => done(null, this.#identityFor([name, host]).context),
      ALPNProtocols: protocol ? [protocol] : undefined,
      ...requestCert && { requestCert, rejectUnauthorized: false },
    });
    return withFlowControl(secured);
  }

  /** The chain, in PEM, that `secure` serves for the first of these names that is ours. */
  chainFor(names: (string | undefined)[]): string {
    return this.#identityFor(names).cert;
  }

  /** What a local domain shows when it dials another server. */
  contextOf(domain: string): SecureContext {
    return this.#identityFor([domain]).context;
  }

  async #load(layout: Layout, fallback: ReadonlyMap<string, Identity>): Promise<() => void> {
    const folder = layout.options.certificates;
    const stamp = await stampOf(folder, namesIn(layout));
    const given = new Map<string, Identity>();
    for (const name of namesIn(layout)) {
      const found = await this.#find(folder, name).catch((error) => {
        if (!fallback.has(name)) throw error;
        this.log.warn("The certificate in use is kept", { error: messageOf(error) });
      });
      const identity = found ?? fallback.get(name);
      if (identity) given.set(name, identity);
    }
    const byDomain = new Map<string, Identity>();
    for (const { name, host } of layout.domains.values()) {
      const identity = given.get(name) ?? byDomain.get(host);
      byDomain.set(name, identity ?? await this.#selfSigned(layout, name));
    }
    return () => {
      this.#byDomain = new Map([...byDomain, ...given]);
      this.#given = given;
      this.#stamp = stamp;
    };
  }

  #identityFor(names: (string | undefined)[]): Identity {
    const known = names.map((name) => this.#byDomain.get(prepareDomain(name ?? "") ?? ""));
    return known.find(Boolean) ?? [...this.#byDomain.values()][0];
  }

  async #find(folder: string, domain: string): Promise<Identity | undefined> {
    const pair = await findCertificate(folder, domain);
    if (!pair) return undefined;
    if (expiryOf(pair) < Date.now()) this.log.warn("Certificate has expired", { file: pair.file });
    return identityOf(pair);
  }

  async #selfSigned(layout: Layout, host: string): Promise<Identity> {
    const folder = join(layout.options.data_path, "certs");
    const [certFile, keyFile] = [join(folder, `${host}.crt`), join(folder, `${host}.key`)];
    const domains = [...layout.domains.values()].filter((domain) => domain.host === host);
    const names = domains.map(({ name }) => toAsciiDomain(name));
    this.log.warn("No certificate found, so clients will see a self-signed one", {
      host,
      expected: join(layout.options.certificates, `${host}.crt`),
      using: certFile,
    });
    // A damaged pair of our own making is simply made again.
    const kept = await readPair(certFile, keyFile).catch(() => undefined);
    if (kept && expiryOf(kept) > Date.now() + RENEW_SELF_SIGNED_MS) return identityOf(kept);

    const { createSelfSigned } = await import("./self-signed.ts");
    const pair = await createSelfSigned(names);
    await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
    await Deno.writeTextFile(keyFile, pair.key, { mode: 0o600 });
    await Deno.writeTextFile(certFile, pair.cert);
    return identityOf({ ...pair, file: certFile });
  }
}

/** The local domains, and the host names in their URLs. */
function namesIn({ domains }: Layout): string[] {
  const names = [...domains.values()].flatMap(({ name, options }) => [
    name,
    options.http_host ?? URL.parse(options.http_external_url ?? "")?.hostname ?? name,
  ]);
  return [...new Set(names)];
}

function identityOf({ file, cert, key }: StoredPair): Identity {
  try {
    return { file, cert, key, context: createSecureContext({ cert, key }) };
  } catch (error) {
    throw new OperatorError(`Cannot use the certificate "${file}": ${messageOf(error)}`);
  }
}

function expiryOf({ cert }: StoredPair): number {
  return Date.parse(new X509Certificate(cert).validTo);
}
