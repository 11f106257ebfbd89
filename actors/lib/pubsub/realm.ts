/** What the engine needs from the feature that runs it. */

import type { Element } from "../../../xmpp/element.ts";
import type { Awaitable, Context, Envelope } from "../../contract/mod.ts";
import type { RosterItem } from "../../roster/messages.ts";
import type { Home } from "./homes.ts";
import type { AccessModel, NodeConfig, Tables } from "./model.ts";

/** The quotas of one home. */
export interface Limits {
  readonly nodes: number;
  readonly bytes: number;
  /** This and the next two are for each node. */
  readonly items: number;
  readonly affiliations: number;
  readonly subscriptions: number;
}

/** The rules in which PEP and a service differ. `address` is that of a home. */
export interface Realm {
  readonly context: Pick<Context, "store" | "send" | "multicast">;
  readonly tables: Tables;
  readonly accessModels: readonly AccessModel[];
  limits(address: string): Limits;
  /** The settings of a new node. */
  defaults(address: string, node: string): NodeConfig;
  /** Whether a bare JID owns every node, whatever the affiliations say. */
  governs(address: string, jid: string): boolean;
  /** Throws unless a bare JID may create another node. */
  checkCreator(home: Home, jid: string): Awaitable<void>;
  createsOnPublish(address: string): boolean;
  /** What the home's roster says of a bare JID. */
  contact?(address: string, jid: string): Promise<RosterItem | undefined>;
  /** The full JIDs that ask for a node's events through their presence. */
  listeners?(address: string, node: string): Promise<string[]>;
}

/** One request to a home. */
export interface Request {
  readonly home: Home;
  readonly envelope: Envelope;
  /** The sender's bare JID. */
  readonly asker: string;
  readonly pubsub: Element;
  /** The child of `pubsub` that says what to do. */
  readonly action: Element;
}
