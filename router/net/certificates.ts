import { createPrivateKey, X509Certificate } from "node:crypto";
import type { Socket } from "node:net";
import { join } from "node:path";
import { createSecureContext, type SecureContext, TLSSocket } from "node:tls";
import { type Logger, messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { prepareDomain, toAsciiDomain } from "../../xmpp/jid.ts";
import type { Layout } from "../layout.ts";

/** A certificate chain and its key, in PEM. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

interface Identity extends KeyPair {
  readonly context: SecureContext;
}

const RENEW_SELF_SIGNED_MS = 30 * 86_400_000;

/** The TLS identity of each local domain. */
export class Certificates {
  #byDomain = new Map<string, Identity>();

  constructor(private readonly log: Logger) {}

  /** Reads all certificates, and returns the function that puts them to use. */
  async load(layout: Layout): Promise<() => void> {
    const byDomain = new Map<string, Identity>();
    const folder = layout.options.certificates;
    for (const { name, host, options } of layout.domains.values()) {
      const identity = await this.#find(folder, name) ?? byDomain.get(host) ??
        await this.#selfSigned(layout, name);
      byDomain.set(name, identity);
      const webName = options.http_host ?? URL.parse(options.http_external_url ?? "")?.hostname;
      const web = webName && !layout.domains.has(webName) && await this.#find(folder, webName);
      if (web) byDomain.set(webName, web);
    }
    return () => this.#byDomain = byDomain;
  }

  /** Starts the server's side of TLS, as the name in SNI, or else as `host` or the first host. */
  secure(socket: Socket, { host, protocol }: { host?: string; protocol?: string }): TLSSocket {
    return new TLSSocket(socket, {
      isServer: true,
      secureContext: this.#identityFor([host]).context,
      SNICallback: (name, done) => done(null, this.#identityFor([name, host]).context),
      ALPNProtocols: protocol ? [protocol] : undefined,
    });
  }

  #identityFor(names: (string | undefined)[]): Identity {
    const known = names.map((name) => this.#byDomain.get(prepareDomain(name ?? "") ?? ""));
    return known.find(Boolean) ?? [...this.#byDomain.values()][0];
  }

  async #find(folder: string, domain: string): Promise<Identity | undefined> {
    for (const name of new Set([domain, toAsciiDomain(domain)])) {
      const layouts = [
        [`${name}.crt`, `${name}.key`],
        [`${name}/fullchain.pem`, `${name}/privkey.pem`],
        [`live/${name}/fullchain.pem`, `live/${name}/privkey.pem`],
      ];
      for (const [certFile, keyFile] of layouts) {
        const identity = await readIdentity(join(folder, certFile), join(folder, keyFile));
        if (!identity) continue;
        const file = join(folder, certFile);
        if (expiryOf(identity) < Date.now()) this.log.warn("Certificate has expired", { file });
        return identity;
      }
    }
    return undefined;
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
    const kept = await readIdentity(certFile, keyFile).catch(() => undefined);
    if (kept && expiryOf(kept) > Date.now() + RENEW_SELF_SIGNED_MS) return kept;

    const { createSelfSigned } = await import("./self-signed.ts");
    const pair = await createSelfSigned(names);
    await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
    await Deno.writeTextFile(keyFile, pair.key, { mode: 0o600 });
    await Deno.writeTextFile(certFile, pair.cert);
    return { ...pair, context: createSecureContext(pair) };
  }
}

function expiryOf({ cert }: KeyPair): number {
  return Date.parse(new X509Certificate(cert).validTo);
}

/** `undefined` if there is no such certificate; an error if there is one that cannot be used. */
async function readIdentity(certFile: string, keyFile: string): Promise<Identity | undefined> {
  let cert: string | undefined;
  try {
    cert = await Deno.readTextFile(certFile);
    const key = await Deno.readTextFile(keyFile);
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
      throw new Error(`the key in "${keyFile}" belongs to another certificate`);
    }
    return { cert, key, context: createSecureContext({ cert, key }) };
  } catch (error) {
    if (cert === undefined && error instanceof Deno.errors.NotFound) return undefined;
    throw new OperatorError(`Cannot use the certificate "${certFile}": ${messageOf(error)}`);
  }
}
