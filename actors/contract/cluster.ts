/** What the router and the storage actor share about a cluster. No feature may make these calls. */

import { defineCall } from "./messages.ts";
import * as types from "./option-types.ts";
import { option, OptionError, type OptionType, type OptionValues } from "./options.ts";

const EXPECTED_URL = 'a URL such as "nats://bus.example.org:4222" or "tls://…", or a list of them';
const SHORTEST_LEASE_MS = 2000;
const LONGEST_LEASE_MS = 600_000;

/** Unlike other options' errors, this one leaves the value out: it may hold a password. */
const natsUrls: OptionType<readonly string[]> = {
  expected: EXPECTED_URL,
  parse(raw) {
    const urls = [raw].flat().map((text) => typeof text === "string" ? URL.parse(text) : null);
    const valid = urls.filter((url) => url?.hostname && /^(nats|tls):$/.test(url.protocol));
    if (urls.length > 0 && valid.length === urls.length) return urls.map(String);
    throw new OptionError(`must be ${EXPECTED_URL}`);
  },
};

const leaseTime: OptionType<number> = {
  expected: "a duration from 2 seconds to 10 minutes",
  parse(raw, ...rest) {
    const time = types.duration.parse(raw, ...rest) ?? 0;
    return time >= SHORTEST_LEASE_MS && time <= LONGEST_LEASE_MS ? time : undefined;
  },
};

const file = (description: string) => option(types.path, { description, serverWide: true });

/** The storage declares them, since they too cannot change without a restart. */
export const clusterOptions = {
  nats_url: option(natsUrls, {
    description: 'Makes this a node of a cluster; needs storage = "postgresql"',
    serverWide: true,
  }),
  nats_credentials: file("A NATS `.creds` file, in place of a password or token in the URL"),
  nats_ca: file("The authority that signed the NATS servers' certificates, if not a public one"),
  nats_certificate: file("The certificate that this node shows to NATS"),
  nats_key: file("The key of `nats_certificate`"),
  cluster_lease_time: option(leaseTime, {
    default: 8,
    description: "How long a node may be silent before the others take over from it",
    serverWide: true,
  }),
};

/** Their parsed values. */
export type ClusterOptions = OptionValues<typeof clusterOptions>;

/** A node takes leases only while it is `serving`, or if no node is. */
export type NodePhase = "joining" | "serving" | "leaving";

/** A node's row. Its id is never used again, not even by the same process. */
export interface NodeRow {
  readonly id: number;
  readonly host: string;
  readonly pid: number;
  readonly version: string;
  readonly phase: NodePhase;
  /** The actors that it can run. */
  readonly offers: readonly string[];
}

/** The right to run one actor. It ends with its node's row. Each new one has a higher epoch. */
export interface LeaseRow {
  readonly actor: string;
  readonly node: number;
  readonly epoch: number;
}

/** The cluster, as the database has it. */
export interface ClusterRows {
  /** Oldest first. */
  readonly nodes: readonly NodeRow[];
  readonly leases: readonly LeaseRow[];
}

/** What a node is told when it joins. */
export interface Admittance {
  readonly node: number;
  /** Tells this cluster from others on the same bus. */
  readonly cluster: string;
  /** The same on all nodes, and known to nobody else. */
  readonly secret: string;
}

/** All that a node wants its rows to say, so that repeating it after a failure does no harm. */
export interface Heartbeat extends Pick<NodeRow, "phase" | "offers"> {
  /** Its other leases are given up. */
  readonly keep: readonly string[];
  /** These are taken if they are free. */
  readonly claim: readonly string[];
}

/** Adds a row for this node. From then on, its commits hold only while that row is there. */
export const joinCluster = defineCall<Pick<NodeRow, "host" | "pid" | "version">, Admittance>(
  "router.join-cluster",
);

/** Renews this node's row, and deletes those that ran out. No answer means that its own is gone. */
export const renewLeases = defineCall<Heartbeat, ClusterRows | undefined>("router.renew-leases");

/** Whether this node's row is still there, without renewing it. */
export const isInCluster = defineCall<Record<never, never>, boolean>("router.is-in-cluster");

/** Deletes this node's row. */
export const leaveCluster = defineCall<Record<never, never>>("router.leave-cluster");

/** Closes a feature's port, and resolves once none of its requests can still take effect. */
export const detachStore = defineCall<{ feature: string }>("router.detach");

/** One row of `tercet cluster status`. */
export interface NodeStatus extends Omit<NodeRow, "offers"> {
  /** It is the node that was asked. */
  readonly self: boolean;
  /** The node that was asked hears from it. */
  readonly reachable: boolean;
  readonly sessions: number;
  readonly owns: readonly string[];
}

/** Answered by the router itself. */
export const clusterStatus = defineCall<Record<never, never>, NodeStatus[]>(
  "router.cluster-status",
);
