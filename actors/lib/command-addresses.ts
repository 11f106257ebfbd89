/** Reads the addresses that commands are given. `action` completes "Cannot …". */

import { parseJid, prepareDomain } from "../../xmpp/jid.ts";
import { type Context, OperatorError } from "../contract/mod.ts";

type Server = Pick<Context, "settings" | "accountExists">;

/** The prepared name of one of the server's hosts. Without `text`, the only one. */
export function readHost(server: Server, text: string | undefined, action: string): string {
  const hosts = server.settings.domains.filter(({ kind }) => kind === "host")
    .map(({ name }) => name);
  if (text === undefined && hosts.length === 1) return hosts[0];
  const host = text === undefined ? undefined : prepareDomain(text);
  if (host !== undefined && hosts.includes(host)) return host;
  const given = text === undefined ? "none" : `"${text}"`;
  throw new OperatorError(
    `Cannot ${action}: the host must be one of ${hosts.join(", ")}, got ${given}`,
  );
}

/** The prepared bare JID of an account that exists. */
export async function readAccount(server: Server, text: string, action: string): Promise<string> {
  const jid = parseJid(text);
  if (!jid?.local || jid.resource !== undefined) {
    throw new OperatorError(`Cannot ${action}: an account has the form NAME@HOST, got "${text}"`);
  }
  readHost(server, jid.domain, action);
  if (await server.accountExists(jid.bare)) return jid.bare;
  throw new OperatorError(`Cannot ${action}: there is no account "${jid.bare}"`);
}
