/**
 * How a feature says which stanzas it wants. The router matches these itself, so a stanza visits
 * only the workers that asked for it.
 *
 *     outbound > inbound or remote > record > delivery or handle > observe
 */

import type { StanzaKind } from "../../xmpp/stanza.ts";
import type { Origin, Target } from "./envelope.ts";

/** A direct child of a stanza. */
export interface PayloadName {
  readonly ns: string;
  readonly name?: string;
  /** It has this attribute, as a disco query may have `node`. */
  readonly attribute?: { readonly name: string; readonly startsWith?: string };
}

/** Which stanzas a hook wants. Every field that is given must match. */
export interface Interest {
  readonly kinds?: readonly StanzaKind[];
  /** With defaults applied: `normal` for a message and `available` for presence. */
  readonly types?: readonly string[];
  /** Default: all but `login`. A handler gets `service` only for its feature's own domains. */
  readonly to?: readonly Target[];
  readonly origins?: readonly Origin["kind"][];
  /** Some child is one of these. */
  readonly payload?: readonly PayloadName[];
  /** No child is one of these. */
  readonly without?: readonly PayloadName[];
  /** Only stanzas whose sender's or recipient's bare JID was named with `context.watch`. */
  readonly watched?: "sender" | "recipient" | "either";
}

/**
 * Sees a stanza before it is delivered, and may change, drop or refuse it.
 *
 * - `outbound`: sent by a local client; runs if the feature is on for the sender's host
 * - `inbound`: for a local address, whatever the origin; on the recipient's domain
 * - `remote`: about to leave for another server; on the sender's domain
 * - `record`: passed all of the above, and is next delivered; on either domain
 */
export interface FilterHook extends Interest {
  readonly stage: "outbound" | "inbound" | "remote" | "record";
  /** Within a stage, lower runs first. Default 500. */
  readonly order?: number;
  /** When the actor is down or the hook throws: go on without it, or send a `wait` error. */
  readonly onFailure: "pass" | "refuse";
}

/**
 * Is the final recipient of a stanza that no client takes: one for a host or service, an iq or a
 * subscription for an account, a message for an account that is offline. Of the hooks that match,
 * one that names a payload wins, and of those, one that names an attribute.
 */
export interface HandlerHook extends Interest {
  readonly stage: "handle";
  /** Also take `service` stanzas for the domains of other features. */
  readonly services?: "any";
}

/** Learns what became of a stanza that passed the filters. The sender does not wait for it. */
export interface ObserverHook extends Interest {
  readonly stage: "observe";
}

/** A place in a stanza's path. */
export type Hook = FilterHook | HandlerHook | ObserverHook;
