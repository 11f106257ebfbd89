/** Checks the name and password from the login form. */

import { prepareDomain, prepareLocal } from "../../xmpp/jid.ts";
import { audited } from "../audit/messages.ts";
import { checkPassword, type LoginAttempt } from "../contract/mod.ts";
import { hostsOf } from "./authority.ts";
import type { AdminContext } from "./feature.ts";
import type { Logins } from "./logins.ts";

/** Resolves with the cookie's secret. Someone who is no admin fares as with a wrong password. */
export async function logIn(
  context: AdminContext,
  logins: Logins,
  { address, password, ip }: { address: string; password: string; ip: string },
): Promise<string | undefined> {
  const attempt = attemptOf(context, address.trim(), ip);
  if (!attempt) return undefined;
  const { host, username } = attempt;
  const check = async (): Promise<string | undefined> =>
    (await context.call(checkPassword, { ...attempt, password }, host)).jid;

  const jid = await check();
  const isAdmin = jid !== undefined && hostsOf(context.settings, jid).length > 0;
  const stamp = isAdmin ? await logins.stampOf(jid, ip) : undefined;
  // Checked again, or a password that changed just now would get the new one's stamp.
  if (isAdmin && stamp !== undefined && await check() === jid) {
    await context.emit(audited, { type: "admin-login", source: "admin", user: jid, ip });
    return await logins.start(jid, stamp);
  }
  const local = prepareLocal(username);
  const user = jid ?? (local && `${local}@${host}`);
  await context.emit(audited, { type: "admin-login-failure", source: "admin", host, user, ip });
  return undefined;
}

/** The name stays as typed, since a forum's may have spaces. Without a host, it is on the first. */
function attemptOf(context: AdminContext, address: string, ip: string): LoginAttempt | undefined {
  const hosts = context.settings.domains.filter(({ kind }) => kind === "host");
  const at = address.lastIndexOf("@");
  const host = at < 0 ? hosts[0].name : prepareDomain(address.slice(at + 1));
  const username = at < 0 ? address : address.slice(0, at);
  if (!host || !username || !hosts.some(({ name }) => name === host)) return undefined;
  return context.canCall(checkPassword, host) ? { host, username, ip } : undefined;
}
