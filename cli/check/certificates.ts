/** Whether each domain has a certificate that clients and other servers will accept. */

import { X509Certificate } from "node:crypto";
import { join } from "node:path";
import { messageOf } from "../../actors/contract/mod.ts";
import type { Layout } from "../../router/layout.ts";
import { Trust } from "../../router/links/trust.ts";
import { findCertificate } from "../../router/net/certificate-files.ts";
import { error, type Finding, ok, warning } from "./finding.ts";
import { publicDomains } from "./public-domains.ts";

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const DAY_MS = 86_400_000;
const FEW_DAYS = 14;

export async function checkCertificates(layout: Layout): Promise<Finding[]> {
  const { certificates: folder, s2s_trusted_cas } = layout.options;
  const trust = await Trust.load(s2s_trusted_cas);
  const domains = publicDomains(layout);
  if (domains.length === 0) return [ok("No domain needs a public certificate")];
  return await Promise.all(domains.map(async ({ name, host }) => {
    try {
      return await checkDomain(name, host, folder, trust);
    } catch (cause) {
      const remedy = "Give the server's user a readable chain and its key, both in PEM";
      return error(messageOf(cause), remedy);
    }
  }));
}

async function checkDomain(
  name: string,
  host: string,
  folder: string,
  trust: Trust,
): Promise<Finding> {
  const pair = await findCertificate(folder, name) ?? await findCertificate(folder, host);
  if (!pair) {
    return error(
      `${name} has no certificate, so it shows a self-signed one`,
      `Put a chain that names it in ${
        join(folder, host)
      }.crt, and its key in ${host}.key beside it`,
    );
  }
  const chain = pair.cert.match(PEM)!.map((pem) => new X509Certificate(pem));
  const flaw = trust.flawOf(chain.map(({ raw }) => raw), name, "out");
  if (flaw) {
    const remedy = `Get a current certificate that names ${name} from a public authority, and ` +
      `put its full chain in ${pair.file}`;
    return error(`For ${name}, ${flaw}`, remedy);
  }
  const days = Math.floor((Date.parse(chain[0].validTo) - Date.now()) / DAY_MS);
  const text = `${name} has a certificate that is good for ${days} more days`;
  return days < FEW_DAYS ? warning(text, `Renew ${pair.file}; no restart is needed`) : ok(text);
}
