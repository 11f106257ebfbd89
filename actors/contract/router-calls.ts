/** What the router tells of itself. A feature lists these in its `calls`, like any other. */

import type { StanzaKind } from "../../xmpp/stanza.ts";
import type { ActorStatus } from "./context.ts";
import type { Origin } from "./envelope.ts";
import { type Call, defineCall, defineTopic } from "./messages.ts";

/** How the other end of a link proved its domain. */
export type LinkProof = "certificate" | "dialback" | "secret";

/** The two ends of a link to another server or to a component. */
export interface LinkEnds {
  readonly kind: "server" | "component";
  /** `out` if this server dialled. */
  readonly direction: "in" | "out";
  /** Our domain; for a component, the host that lists it. */
  readonly local: string;
  /** The other server's or the component's domain. Before a proof, only what it claims. */
  readonly remote: string;
  readonly ip?: string;
}

/** One row of `tercet s2s list`. */
export interface LinkStatus extends LinkEnds {
  /** `waiting` for the back-off after a failure to pass. */
  readonly state: "open" | "connecting" | "waiting";
  /** When it entered that state, in Unix milliseconds. */
  readonly since: number;
  readonly proof?: LinkProof;
  /** Stanzas may go both ways. */
  readonly bidirectional: boolean;
  /** Stream management is on. */
  readonly acknowledged: boolean;
  readonly sent: number;
  readonly received: number;
  /** Stanzas that wait for the link, or for the peer to acknowledge them. */
  readonly queued: number;
  /** Why the last attempt failed. */
  readonly failure?: string;
}

/** A step on the way to another server. */
export type LinkStep = "dns" | "connect" | "stream" | "tls" | "certificate" | "authentication";

/** How one step went. */
export interface StepReport {
  readonly step: LinkStep;
  readonly ok: boolean;
  readonly detail: string;
}

/** Figures since the server started. */
export interface RouterCounters {
  /** Open sockets by listener, such as `c2s` or `http`; those that we dialled are `s2s_out`. */
  readonly connections: Readonly<Record<string, number>>;
  /** Bound client resources. */
  readonly sessions: number;
  /** Stanzas routed, by where they entered. A multicast counts once per recipient. */
  readonly stanzas: Readonly<Record<Origin["kind"], Readonly<Record<StanzaKind, number>>>>;
  /** Stanzas from actors that are still on their way. */
  readonly backlog: number;
}

type Nothing = Record<never, never>;

/** The links to servers and components: open, being made, or waiting to be tried again. */
export const listLinks = defineCall<Nothing, LinkStatus[]>("core.list-links");

/** The rows of `tercet actors`. */
export const listActors = defineCall<Nothing, ActorStatus[]>("core.list-actors");

/** The router's counters. */
export const routerCounters = defineCall<Nothing, RouterCounters>("core.router-counters");

/**
 * Makes a new link, whatever links and back-off there are, and closes it again. It worked if the
 * last report is `ok`. Rejects with an `OperatorError` if this server does not federate.
 */
export const probeLink = defineCall<{ local: string; remote: string }, StepReport[]>(
  "core.probe-link",
);

/** The calls that the router answers itself. */
export const ROUTER_CALLS: readonly Call<unknown, unknown>[] = [
  listLinks,
  listActors,
  routerCounters,
  probeLink,
];

/** What happened to a link. */
export interface LinkEvent extends LinkEnds {
  /** `refused`: a peer that came to us proved nothing. `failed`: we dialled in vain. */
  readonly event: "opened" | "closed" | "refused" | "failed";
  readonly proof?: LinkProof;
  readonly reason?: string;
}

/** Strangers can cause `refused` and `failed`, so a flood of those is thinned out. */
export const linkChanged = defineTopic<LinkEvent>("core.link-changed");
