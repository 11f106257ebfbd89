/** What `tercet start` prints once all ports listen. */

import type { Server } from "../router/server.ts";
import type { LoadedConfig } from "./config/load.ts";

/** The line with `Tercet is ready` is the last, so whoever waits for it has all the addresses. */
export function banner(
  { config, source, trial }: LoadedConfig,
  { addresses, domains }: Pick<Server, "addresses" | "domains">,
): string {
  const lines = [`Tercet ${config.version} listens on`];
  for (const { listener, hostname, port } of addresses) {
    lines.push(`  ${listener}  ${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`);
  }
  lines.push(
    `Domains: ${domains.map(({ name }) => name).join(", ")}`,
    `Config: ${source.file ?? "no tercet.toml, so only this machine can connect"}`,
    `Data: ${config.options.data_path}`,
  );
  const account = `NAME@${config.options.hosts[0]}`;
  if (config.options.allow_registration) {
    lines.push(`To connect, register ${account} in an XMPP client, or: tercet user add ${account}`);
  } else {
    lines.push(`To connect, log in with an XMPP client after: tercet user add ${account}`);
  }
  if (trial) {
    lines.push("Accept the self-signed certificate. The account admin@localhost is the admin.");
  }
  return [...lines, "Tercet is ready"].join("\n");
}
