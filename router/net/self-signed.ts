/** Makes a certificate for a host that has none. Loaded only then, since the library is large. */

import "reflect-metadata";
import * as x509 from "@peculiar/x509";
import { normalizeIp } from "../../xmpp/ip.ts";
import type { KeyPair } from "./certificate-files.ts";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;
/** Apple's systems refuse certificates that are valid for longer. */
const LIFETIME_MS = 820 * DAY_MS;

/** A certificate for these ASCII names or IP literals; the first is its subject. */
export async function createSelfSigned(names: readonly string[]): Promise<KeyPair> {
  const keys = await crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  const covered = names.includes("localhost") ? [...names, "127.0.0.1", "::1"] : names;
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: [{ CN: [names[0]] }],
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + LIFETIME_MS),
    signingAlgorithm: ALGORITHM,
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(false),
      new x509.ExtendedKeyUsageExtension([
        x509.ExtendedKeyUsage.serverAuth,
        x509.ExtendedKeyUsage.clientAuth,
      ]),
      new x509.SubjectAlternativeNameExtension(covered.map(alternativeName)),
    ],
  });
  const key = await crypto.subtle.exportKey("pkcs8", keys.privateKey);
  return {
    cert: `${certificate.toString("pem")}\n`,
    key: `${x509.PemConverter.encode(key, "PRIVATE KEY")}\n`,
  };
}

function alternativeName(name: string): x509.JsonGeneralName {
  const ip = normalizeIp(name.replace(/^\[|\]$/g, ""));
  return ip ? { type: "ip", value: ip } : { type: "dns", value: name };
}
