/** The available clients that have told their capabilities, here and on other servers. */

import { bareOf } from "../../xmpp/jid.ts";
import type { Memory } from "../contract/mod.ts";
import type { Caps } from "./capabilities.ts";

const REMEMBERED = "device:";
/** A server that goes away never says that its clients left, so the oldest make room. */
const MAX_REMOTE = 50_000;
const MAX_REMOTE_PER_CONTACT = 32;

/** What outlives a restart of the actor. */
export interface DeviceFacts {
  readonly jid: string;
  /** The session's id, for a client of this server. */
  readonly session?: string;
  caps: Caps;
  /** For a client elsewhere: the accounts that it sent its presence to. */
  owners: readonly string[];
}

/** An available client. */
export interface Device extends DeviceFacts {
  /** The nodes that it wants events of. */
  nodes: ReadonlySet<string>;
  /** The key of the capabilities that `nodes` follow from. */
  resolved?: string;
  asking?: boolean;
}

/** All devices, by account. */
export class Devices {
  readonly #memory: Memory;
  readonly #byAccount = new Map<string, Device[]>();
  readonly #remote = new Set<Device>();

  constructor(memory: Memory) {
    this.#memory = memory;
  }

  /** What the actor knew before it restarted. */
  remembered(): DeviceFacts[] {
    return this.#memory.entries<DeviceFacts>(REMEMBERED).map(([, facts]) => facts);
  }

  of(bareJid: string): readonly Device[] {
    return this.#byAccount.get(bareJid) ?? [];
  }

  get(jid: string): Device | undefined {
    return this.of(bareOf(jid)).find((device) => device.jid === jid);
  }

  /** The full JIDs of an account's devices that want a node's events. */
  interestedIn(bareJid: string, node: string): string[] {
    return this.of(bareJid).filter(({ nodes }) => nodes.has(node)).map(({ jid }) => jid);
  }

  /** Adds a device that wants nothing yet, in place of any with its address. */
  add(facts: DeviceFacts): Device {
    this.remove(facts.jid);
    const device: Device = { ...facts, nodes: new Set() };
    const account = bareOf(facts.jid);
    const siblings = [...this.of(account), device];
    this.#byAccount.set(account, siblings);
    this.#remember(device);
    if (facts.session !== undefined) return device;
    this.#remote.add(device);
    if (siblings.length > MAX_REMOTE_PER_CONTACT) this.remove(siblings[0].jid);
    const [oldest] = this.#remote;
    if (this.#remote.size > MAX_REMOTE) this.remove(oldest.jid);
    return device;
  }

  update(device: Device, change: Partial<Pick<DeviceFacts, "caps" | "owners">>): void {
    this.#remember(Object.assign(device, change));
  }

  remove(jid: string): void {
    const device = this.get(jid);
    if (!device) return;
    const account = bareOf(jid);
    const others = this.of(account).filter((other) => other !== device);
    if (others.length > 0) this.#byAccount.set(account, others);
    else this.#byAccount.delete(account);
    this.#remote.delete(device);
    this.#memory.delete(REMEMBERED + jid);
  }

  #remember({ jid, session, caps, owners }: Device): void {
    this.#memory.set(REMEMBERED + jid, { jid, session, caps, owners });
  }
}
