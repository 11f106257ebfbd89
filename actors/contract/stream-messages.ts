/** How features take part in client streams: resumption, fast login and inline requests. */

import type { Element } from "../../xmpp/element.ts";
import type { LoginAttempt } from "./core-messages.ts";
import { type Call, defineCall, defineTopic, whileRunning } from "./messages.ts";

/** Names a session. Both parts stay the same when it is resumed. */
export interface SessionName {
  /** The full JID. */
  readonly jid: string;
  /** `Session.id`, which is `Origin.id` on its stanzas. */
  readonly session: string;
}

/** A session lost its connection and may be resumed. It stays bound, and stanzas queue for it. */
export const sessionHibernated = whileRunning(defineTopic<SessionName>("core.session-hibernated"));

/** A session has a new connection. */
export const sessionResumed = whileRunning(defineTopic<SessionName>("core.session-resumed"));

/**
 * Stanzas wait for a client that may be asleep: they were unacknowledged when it began to
 * hibernate, were queued since, or their ack is overdue. Each is reported at most once. Those that
 * are held back from an inactive client are not reported.
 */
export const stanzasWaiting = whileRunning(defineTopic<
  SessionName & {
    readonly reason: "hibernated" | "queued" | "overdue";
    readonly stanzas: readonly Element[];
  }
>("core.stanzas-waiting"));

/**
 * Asked of a running actor when a resume window ends: until when, in Unix milliseconds, should the
 * session be kept? It is asked again then, and at least once in every `windowMs`, so a later answer
 * may shorten the time. `since` is when the hibernation began.
 */
export const hibernationEnd = defineCall<
  SessionName & { readonly since: number; readonly windowMs: number },
  { until?: number }
>("core.hibernation-end");

/** A message that no client has taken. */
export interface UndeliveredMessage {
  /** A `sortableId`. It sets the order, and is kept only once. */
  readonly id: string;
  /** When the server first took the message, in Unix milliseconds. */
  readonly time: number;
  readonly stanza: Element;
}

/**
 * Keeps what a session left unacknowledged for the bare JID `jid`, and resolves once it is on disk.
 * The answer has the ids of the messages whose senders should get an error.
 */
export const keepUndelivered = defineCall<
  { jid: string; messages: readonly UndeliveredMessage[] },
  { refused: string[] }
>("core.keep-undelivered");

/**
 * A session now takes messages, and new ones are held back so that none overtakes those that waited.
 * While the answer is `flowing`, it is asked again; `stalled` says that the client takes no more.
 */
export const deliverBacklog = defineCall<SessionName, "done" | "flowing" | "stalled">(
  "core.deliver-backlog",
);

/** The start of the names that {@link bindInline} makes. */
export const BIND_INLINE = "core.bind-inline ";

/**
 * A feature that answers this is offered in Bind 2 (XEP-0386), and gets each child of `<bind/>` in
 * the namespace once the session exists, before the client hears of it. `result` goes in `<bound/>`.
 */
export function bindInline(
  namespace: string,
): Call<SessionName & { readonly request: Element }, { result?: Element }> {
  return defineCall(BIND_INLINE + namespace);
}

/** The start of the names that {@link foreignRequest} makes. */
export const FOREIGN_REQUEST = "core.foreign-request ";

/** A client connection that begins with this text gets the answer in place of XMPP, and is closed. */
export function foreignRequest(opening: string): Call<Record<never, never>, string> {
  return defineCall(FOREIGN_REQUEST + opening);
}

/**
 * Answered by the feature that authenticates a host; without it, the host has no login tokens.
 * `stamp` is absent while the account may not log in, and changes whenever its password does.
 */
export const credentialStamp = defineCall<{ jid: string; ip: string }, { stamp?: string }>(
  "core.credential-stamp",
);

/** A secret that one client logs in with in place of the password (XEP-0484). */
export interface LoginToken {
  readonly secret: string;
  /** In Unix milliseconds. */
  readonly expires: number;
}

/** Whom a token is for. `client` stands for one installation. */
export interface TokenUse {
  readonly client: string;
  readonly mechanism: string;
  readonly ip: string;
}

/** Makes a token for the bare JID of a client that has just logged in. */
export const issueToken = defineCall<TokenUse & { jid: string }, { token?: LoginToken }>(
  "core.issue-token",
);

/** A client's proof of its token. With `invalidate`, the token is not to work again. */
export interface TokenLogin extends TokenUse {
  readonly proof: Uint8Array;
  /** The channel binding data, which is empty for a mechanism without. */
  readonly binding: Uint8Array;
  readonly invalidate: boolean;
}

/** `renew` says that the client should be given a new token. */
export type TokenVerdict =
  | { readonly jid: string; readonly serverProof: Uint8Array; readonly renew: boolean }
  | { readonly refusal: "not-authorized" | "credentials-expired" };

/** Checks a login with a token. */
export const checkToken = defineCall<LoginAttempt & TokenLogin, TokenVerdict>("core.check-token");
