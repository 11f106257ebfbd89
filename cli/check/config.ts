/** Whether the features can start, and settings that are valid but probably not meant. */

import { messageOf } from "../../actors/contract/mod.ts";
import type { Layout } from "../../router/layout.ts";
import { Server } from "../../router/server.ts";
import { type StorageOptions, urlOf } from "../../storage/options.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { scratchConfig } from "../commands/scratch-config.ts";
import { error, type Finding, ok, warning } from "./finding.ts";
import { publicDomains } from "./public-domains.ts";

export async function checkConfig(layout: Layout): Promise<Finding[]> {
  // Throws if the storage options contradict each other, which the scratch config would hide.
  urlOf(layout.options as unknown as StorageOptions);
  const findings = [...await tryFeatures(layout), ...doubts(layout)];
  return findings.length > 0 ? findings : [ok("The config and the files that it names are valid")];
}

/** Starts those that read files as they start, on empty data so that a server is not disturbed. */
async function tryFeatures({ config, features }: Layout): Promise<Finding[]> {
  await using scratch = await scratchConfig(config);
  const server = await Server.start(scratch.config, { serving: false, log: () => {} });
  const findings: Finding[] = [];
  try {
    for (const { name } of features.filter(({ eager, permissions }) => eager && permissions)) {
      await server.restartActor(name).catch((cause) => {
        const text = messageOf(cause).replace(/^Cannot restart actor "\w+": /, "");
        findings.push(error(text, "Mend that; until then the server does not start or reload"));
      });
    }
  } finally {
    await server.stop("The check ended");
  }
  return findings;
}

function* doubts(layout: Layout): Iterable<Finding> {
  const { options } = layout;
  if (options.c2s_ports.length + options.c2s_direct_tls_ports.length === 0) {
    yield warning("No port is open for clients, other than over HTTP", "Set c2s_ports = [5222]");
  }
  for (const { name, kind, admins } of publicDomains(layout)) {
    if (kind !== "host") continue;
    const own = layout.domains.get(name)!.options;
    if (!admins.some((admin) => parseJid(admin)?.local)) {
      yield warning(`${name} has no admin`, `Set admins = ["NAME@${name}"]`);
    }
    if (own.allow_registration) {
      const remedy =
        'Unless that is meant, set allow_registration = false, and use "tercet invite"';
      yield warning(`Anyone may register on ${name}, which attracts spammers`, remedy);
    }
    const isSecure = own.http_external_url?.startsWith("https:") ?? options.https_ports.length > 0;
    if (!isSecure && options.http_ports.length > 0) {
      const remedy = "Set https_ports, or http_external_url to the https:// URL of a reverse proxy";
      yield warning(`The links of ${name}, such as those to uploads, are not HTTPS`, remedy);
    }
  }
}
