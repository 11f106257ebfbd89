/** Where certificates are on disk. */

import { createPrivateKey, X509Certificate } from "node:crypto";
import { join } from "node:path";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { toAsciiDomain } from "../../xmpp/jid.ts";

/** A certificate chain and its key, in PEM. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

/** A pair, and the file that its chain is in. */
export interface StoredPair extends KeyPair {
  readonly file: string;
}

/** A domain's own pair, if the folder has one. Throws an `OperatorError` if it is unusable. */
export async function findCertificate(
  folder: string,
  domain: string,
): Promise<StoredPair | undefined> {
  for (const [certFile, keyFile] of placesOf(folder, domain)) {
    const pair = await readPair(certFile, keyFile);
    if (pair) return pair;
  }
  return undefined;
}

/** `undefined` if there is no such certificate; an error if there is one that cannot be used. */
export async function readPair(file: string, keyFile: string): Promise<StoredPair | undefined> {
  let cert: string | undefined;
  try {
    cert = await Deno.readTextFile(file);
    const key = await Deno.readTextFile(keyFile);
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
      throw new Error(`the key in "${keyFile}" belongs to another certificate`);
    }
    return { file, cert, key };
  } catch (error) {
    if (cert === undefined && error instanceof Deno.errors.NotFound) return undefined;
    throw new OperatorError(`Cannot use the certificate "${file}": ${messageOf(error)}`);
  }
}

/** Text that changes whenever one of these domains' files does, or what a link points to. */
export async function stampOf(folder: string, domains: readonly string[]): Promise<string> {
  const files = domains.flatMap((domain) => placesOf(folder, domain).flat());
  const stamps = files.map((file) =>
    Deno.stat(file).then(({ ino, size, ctime }) => `${ino} ${size} ${ctime?.getTime()}`, () => "")
  );
  return (await Promise.all(stamps)).join();
}

function placesOf(folder: string, domain: string): string[][] {
  return [...new Set([domain, toAsciiDomain(domain)])].flatMap((name) => [
    [`${name}.crt`, `${name}.key`],
    [`${name}/fullchain.pem`, `${name}/privkey.pem`],
    [`live/${name}/fullchain.pem`, `live/${name}/privkey.pem`],
  ]).map((files) => files.map((file) => join(folder, file)));
}
