/** The calls that the router makes and the events that it emits. */

import type { ScramCredentials, ScramHash } from "../../xmpp/sasl/scram.ts";
import { defineCall, defineTopic, whileRunning } from "./messages.ts";

/** Who is logging in. `username` is as the client sent it, not yet prepared. */
export interface LoginAttempt {
  readonly host: string;
  readonly username: string;
  readonly ip: string;
}

/** Which SCRAM variants a host's accounts can use. PLAIN is always offered. */
export const scramHashes = defineCall<{ host: string }, ScramHash[]>("core.scram-hashes");

/**
 * What SCRAM needs. For a name that cannot log in, the answer has no `jid` and made-up
 * credentials with a salt that stays the same, so that SASL does not reveal which accounts exist.
 */
export const scramCredentials = defineCall<
  LoginAttempt & { hash: ScramHash },
  { jid?: string; credentials: ScramCredentials }
>("core.scram-credentials");

/** Checks a password, taking as long for an unknown name. The answer has the bare JID if it holds. */
export const checkPassword = defineCall<LoginAttempt & { password: string }, { jid?: string }>(
  "core.check-password",
);

/** Whether a bare JID is an account. Features use `context.accountExists`, which caches it. */
export const accountExists = defineCall<{ jid: string }, boolean>("core.account-exists");

/** What a client says of itself in SASL2. `id` is a hash that stands for one installation. */
export interface UserAgent {
  readonly id: string;
  readonly software?: string;
  readonly device?: string;
}

/** A login succeeded or failed. After a failure, `jid` is only what the client claimed. */
export const loginAttempted = defineTopic<{
  success: boolean;
  host: string;
  jid?: string;
  ip: string;
  connection: string;
  mechanism: string;
  client?: UserAgent;
}>("core.login-attempted");

/**
 * An account is being removed, and its sessions have ended. Listeners drop their caches and erase
 * what they hold outside `perAccount` tables; those are still readable, and are erased afterwards.
 * After a crash it is emitted again.
 */
export const accountRemoved = defineTopic<{ jid: string }>("core.account-removed");

/** All ports listen. Not emitted when a command runs with the server stopped. */
export const serverStarted = defineTopic<Record<never, never>>("core.server-started");

/** The server is stopping, and its sessions have ended. Storage and other actors still serve. */
export const serverStopping = whileRunning(
  defineTopic<{ reason: string }>("core.server-stopping"),
);

/** An operator ran a command that changes something. Secret arguments are left out. */
export const commandRun = defineTopic<{
  command: string;
  args: Readonly<Record<string, string | undefined>>;
  success: boolean;
}>("core.command-run");
