/** What nodes say to each other. Nodes of neighbouring versions meet during an upgrade. */

import {
  type ActorStatus,
  defineCall,
  type HttpPeer,
  type LinkStatus,
  type RouterCounters,
  type Session,
} from "../../actors/contract/mod.ts";
import type { StateChange } from "../../actors/contract/protocol.ts";
import type { Element } from "../../xmpp/element.ts";
import type { StreamErrorCondition } from "../../xmpp/stream-error.ts";
import type { MovingSession } from "../client/moving-session.ts";
import type { Parcel as HeldParcel } from "../client/outgoing.ts";
import type { Sleeper } from "../client/resumption.ts";
import type { Parcel } from "../routing/outlet.ts";
import type { Work } from "./job-queue.ts";

/** Ends what a node tells a new peer. */
export const greeting = defineCall<{ serving: boolean; startedAt: number }>("greeting");
/** The last word of a node that leaves in good order. */
export const goodbye = defineCall<undefined>("goodbye");
/** The rows have changed. */
export const lookAgain = defineCall<undefined>("look-again");
/** Answered once all that was sent before it has been taken. */
export const ping = defineCall<undefined>("ping");
export const reload = defineCall<undefined>("reload");
export const links = defineCall<undefined, LinkStatus[]>("links");
export const counters = defineCall<undefined, RouterCounters>("counters");

/** What routing must know of an actor. */
export interface Condition extends Pick<ActorStatus, "state" | "restarts"> {
  readonly actor: string;
  readonly watched: readonly string[];
  readonly suspended: readonly string[];
}

/** The latest lease on an actor, and all that the next holder starts from. */
export interface Tenure extends Condition {
  readonly lease: { readonly epoch: number; readonly holder: number; readonly released: boolean };
  readonly memory: ReadonlyMap<string, unknown>;
}

export const tenure = defineCall<Tenure>("tenure");
/** Asks for an actor's `tenure`. */
export const describe = defineCall<string>("describe");
export const condition = defineCall<Condition>("condition");
export const stateChange = defineCall<[actor: string, change: StateChange]>("state");
export const accountGone = defineCall<string>("account-gone");
/** For the actors that run on every node. */
export const event = defineCall<{ name: string; payload: unknown }, boolean>("event");

/** `body` names the stream that an HTTP request or response has lost on the way. */
export const job = defineCall<
  [actor: string, work: Work, body?: number],
  [value: unknown, body?: number] | "moved"
>("job");
/** No answer means that the body has ended. */
export const readBody = defineCall<number, Uint8Array | undefined>("read-body");
export const dropBody = defineCall<number>("drop-body");

/** A stream error. */
export interface Farewell {
  readonly condition: StreamErrorCondition;
  readonly text?: string;
}

/** A `copy` gets each session's own address as its `to`. A message for the account has a `parcel`. */
export type Delivery = [
  manner: "routed" | "copy" | "written",
  stanza: Element,
  sessions: string[],
  parcel?: HeldParcel,
];

export const sessionsBound = defineCall<readonly Session[]>("bound");
export const sessionEnded = defineCall<string>("ended");
/** `told` lists the nodes that know. The session's own node tells any others. */
export const presenceSet = defineCall<
  { session: string; presence?: Element; told: readonly number[] }
>("presence");
export const deliver = defineCall<Delivery>("deliver");
/** Which of these parcels all of the node's sessions have given up. */
export const givenUp = defineCall<readonly string[], string[]>("given-up");
export const flushSession = defineCall<string, boolean>("flush");
export const closeSession = defineCall<Farewell & { session: string }>("close");
export const closeStreams = defineCall<Farewell & { account: string; spare?: string }>(
  "close-streams",
);
/** The answer to an iq that an actor on the receiving node sent. */
export const answer = defineCall<{ stanza: Element; from: string }>("answer");

/** What a client gave in `<resume/>`, and whom it logged in as. */
export interface ResumeRequest {
  readonly previd: string;
  readonly account: string;
  readonly h?: string;
}

/** A session that a node has given up. */
export interface Surrendered {
  readonly moving: MovingSession;
  readonly unsent: readonly Delivery[];
}

/** `handled` is the count of a session that has ended. */
export const findResumable = defineCall<ResumeRequest, { session?: string; handled?: number }>(
  "find-resumable",
);
/** Keeps stanzas for a session back. Answered once the earlier ones have reached it. */
export const holdSession = defineCall<string>("hold");
/** `unsent` is what the session said to others that are moving too, which its next words must follow. */
export const surrender = defineCall<ResumeRequest, Surrendered | undefined>("surrender");
export const sleepers = defineCall<string, Sleeper[]>("sleepers");
/** Ends the hold. */
export const sessionAt = defineCall<{ session: string; node: number }>("session-at");

/** No answer means that there is no such session. */
export const boshRequest = defineCall<
  { id: number; attrs?: Element["attrs"]; frames: string[]; fault?: Farewell; client: HttpPeer },
  string | undefined
>("bosh");
export const boshBroken = defineCall<number>("bosh-broken");

/** A stanza for a link that the receiving node has. */
export const dispatch = defineCall<Omit<Parcel, "bounce"> & { outlet: "remote" | "component" }>(
  "dispatch",
);
export const component = defineCall<{ name: string; connected: boolean }>("component");
