/** What travels with a stanza, and what a filter can say about it. */

import type { Element } from "../../xmpp/element.ts";
import type { Note } from "./messages.ts";

/** Where a stanza entered the server. */
export interface Origin {
  readonly kind: "client" | "server" | "component" | "actor";
  /** The connection's id, which is `Session.id` for a client; for an actor, its name. */
  readonly id: string;
  /** The local domain that the connection was made to. Empty for an actor. */
  readonly host: string;
  /** Who it proved to be: a client's full JID, or a server's or component's domain. */
  readonly jid?: string;
  readonly ip?: string;
  /** The address is in `unlimited_networks`, so no rate or flood limit applies. */
  readonly unlimited?: boolean;
}

/**
 * Whom a stanza is for.
 *
 * - `self`: a client's own account; `to` is absent
 * - `account`: any other bare JID on a host, which may not exist
 * - `resource`: a full JID on a host that is connected
 * - `absent`: a full JID on a host that is not
 * - `host`: a host itself
 * - `service`: any address on a domain that a feature serves
 * - `component`: any address on a domain that an external component serves
 * - `remote`: any address on another server
 * - `login`: an iq from a client that has not logged in; `from` is empty
 */
export type Target =
  | "self"
  | "account"
  | "resource"
  | "absent"
  | "host"
  | "service"
  | "component"
  | "remote"
  | "login";

/** A stanza on its way. Addresses are checked and normalised. */
export interface Envelope {
  /** Unique and sortable by time; it stays the same when a hook is retried after a crash. */
  readonly id: string;
  /** When the router took the stanza, in Unix milliseconds. */
  readonly time: number;
  readonly stanza: Element;
  readonly from: string;
  /** The sender's bare JID if the stanza has no `to`. */
  readonly to: string;
  readonly target: Target;
  readonly origin: Origin;
  readonly notes?: Readonly<Record<string, unknown>>;
}

/** What became of a stanza; observers get it. */
export interface Outcome {
  /** The full JIDs of the local clients that it was written to. */
  readonly deliveredTo: readonly string[];
  /** The feature whose handler took it. */
  readonly handledBy?: string;
  /** Nobody could take it, or its handler refused it. */
  readonly refused: boolean;
}

/** A filter's decision. To refuse with an error, throw a `StanzaError`. */
export type Verdict =
  | {
    readonly action: "pass";
    readonly stanza?: Element;
    readonly notes?: Readonly<Record<string, unknown>>;
  }
  | { readonly action: "skip" }
  | { readonly action: "drop" };

/** Lets the stanza go on, with notes made by {@link note}. */
export function pass(notes?: Record<string, unknown>): Verdict {
  return { action: "pass", notes };
}

/** Lets another stanza go on in its place. Changed addresses are checked and followed. */
export function replace(stanza: Element, notes?: Record<string, unknown>): Verdict {
  return { action: "pass", stanza, notes };
}

/** Lets the stanza go on without the remaining filters of this stage. */
export function skipStage(): Verdict {
  return { action: "skip" };
}

/** Ends the stanza's way in silence. A filter that drops an iq request may answer it itself. */
export function drop(): Verdict {
  return { action: "drop" };
}

/** Makes a note for {@link pass} or {@link replace}. */
export function note<Value>(kind: Note<Value>, value: NoInfer<Value>): Record<string, unknown> {
  return { [kind.name]: value };
}

/** Reads a note that an earlier filter left. */
export function noteOf<Value>(envelope: Envelope, kind: Note<Value>): Value | undefined {
  return envelope.notes?.[kind.name] as Value | undefined;
}
