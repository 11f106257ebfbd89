/** Self-signed certificates for peers. */

import { join } from "node:path";
import { runCommand } from "../../tests/support/command.ts";
import { ensurePackages } from "./packages.ts";

/** Writes `HOST.crt` and `HOST.key` (P-256) to `folder`, for the host and its subdomains. */
export async function writeCertificate(folder: string, host: string): Promise<void> {
  await ensurePackages(["openssl"]);
  Deno.mkdirSync(folder, { recursive: true });
  const { code, stderr } = await runCommand([
    ...["openssl", "req", "-x509", "-nodes", "-days", "30", "-subj", `/CN=${host}`],
    ...["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"],
    ...["-addext", `subjectAltName=DNS:${host},DNS:conference.${host},DNS:*.${host}`],
    ...["-addext", "basicConstraints=critical,CA:FALSE"],
    ...["-keyout", join(folder, `${host}.key`), "-out", join(folder, `${host}.crt`)],
  ]);
  if (code !== 0) throw new Error(`Cannot make a certificate for "${host}": ${stderr.trim()}`);
}
