/** What an actor can do. */

import type { Element } from "../../xmpp/element.ts";
import type { StreamErrorCondition } from "../../xmpp/stream-error.ts";
import type { Feature, Permissions } from "./feature.ts";
import type { Logger } from "./log.ts";
import type { Call, Topic } from "./messages.ts";
import type { Options, OptionValues } from "./options.ts";
import type { SessionDirectory } from "./session.ts";
import type { Domain, Settings } from "./settings.ts";
import type { Store } from "./store.ts";

/** The parsed options of a feature. */
export type OptionsOf<F extends Feature> = OptionValues<
  F["options"] extends Options ? F["options"] : Record<never, never>
>;

/** One row of `tercet actors`. */
export interface ActorStatus {
  readonly name: string;
  /** `idle` until its first use; `down` while it waits to restart after a crash. */
  readonly state: "idle" | "starting" | "running" | "stopping" | "down";
  readonly restarts: number;
  /** Jobs that wait for it or are in its hands. */
  readonly queue: number;
  readonly permissions: Permissions;
}

/**
 * An actor's door to the rest of the server.
 *
 * What one actor sends to one bare JID arrives in the order sent, by whichever method. Stanzas
 * need a `from` on a local domain and a `to`.
 */
export interface Context<F extends Feature = Feature> {
  /** The current configuration; a reload replaces it. */
  readonly settings: Settings<OptionsOf<F>>;
  /** The feature's options on a local domain; for any other, the server-wide ones. */
  options(domain?: string): OptionsOf<F>;
  /** The local domain of this name. */
  domain(name: string): Domain | undefined;
  readonly store: Store;
  readonly log: Logger;

  /** Routes a stanza. It skips the `outbound` filters and meets all others. */
  send(stanza: Element): void;
  /** Routes one stanza to many addresses, far cheaper than one `send` each. */
  multicast(stanza: Element, recipients: readonly string[]): void;
  /**
   * Like `send`; resolves once the stanza is delivered, stored or bounced. A hook that was given
   * a stanza from this same actor must `release` it first.
   */
  route(stanza: Element): Promise<void>;
  /**
   * Writes stanzas to one local client as they are, past all hooks. Resolves with `true` once its
   * connection has taken them, which paces a backlog, or with `false` if the session is gone.
   */
  write(fullJid: string, stanzas: readonly Element[]): Promise<boolean>;
  /**
   * Sends an iq, with an id of the router's choosing, and resolves with the result iq. Rejects
   * with a `StanzaError`, which is `remote-server-timeout` if no answer comes (default: 30 s).
   */
  request(iq: Element, timeoutMs?: number): Promise<Element>;

  /**
   * Makes one of the declared `calls`; with `domain`, to the feature that is on there. Rejects
   * with `UnavailableError` if nobody answers it now, or with the `StanzaError` or `OperatorError`
   * that the answerer threw.
   */
  call<Request, Answer>(
    call: Call<Request, Answer>,
    request: NoInfer<Request>,
    domain?: string,
  ): Promise<Answer>;
  /** Whether some feature that is on (at `domain`) answers this call. */
  canCall(call: Call<unknown, unknown>, domain?: string): boolean;
  /** Tells all listeners. Resolves once they are done: with `false` if any failed. Never rejects. */
  emit<Payload>(topic: Topic<Payload>, payload: NoInfer<Payload>): Promise<boolean>;

  /** Adds a bare JID to those that the feature's `watched` hooks see. A restart forgets them. */
  watch(bareJid: string): void;
  unwatch(bareJid: string): void;
  /**
   * Stops showing stanzas to a hook that has nothing to do. A restart or a reload resumes all
   * hooks, so that new settings never meet a hook that was suspended for the old ones.
   */
  suspend(hook: string): void;
  resume(hook: string): void;
  /** Plain data that outlives a restart of the actor, but not one of the server. */
  readonly memory: Memory;

  /** Empty unless the feature declares `sessions`. */
  readonly sessions: SessionDirectory;
  /**
   * Makes a session available with this presence, which has a valid priority, or unavailable.
   * The router's delivery rules follow it, and `context.sessions` shows it at once.
   */
  setPresence(fullJid: string, presence: Element | undefined): void;
  /** Closes the session of a full JID, or every connection of a bare one but that with id `spare`. */
  disconnect(jid: string, condition: StreamErrorCondition, text?: string, spare?: string): void;

  /** Whether a bare JID is an account of this server. */
  accountExists(bareJid: string): Promise<boolean>;
  /**
   * Closes an account's connections, emits `accountRemoved`, and erases its records from the
   * `perAccount` tables of all features, on or off. Rejects if any step failed; it can be repeated.
   * Only for a feature that answers `accountExists`.
   */
  eraseAccount(bareJid: string): Promise<void>;
}

/** A map that the router keeps a copy of. Changing a value in place does not update the copy. */
export interface Memory {
  get<Value>(key: string): Value | undefined;
  set(key: string, value: unknown): void;
  delete(key: string): void;
  /** The entries whose key starts with `prefix`. */
  entries<Value>(prefix?: string): [string, Value][];
}
