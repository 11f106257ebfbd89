/** Who is in a room. The router keeps a copy, so that a restart of the actor loses nobody. */

import type { Memory } from "../contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { nickKey } from "./nicks.ts";
import type { Role } from "./tables.ts";

/** One client of an occupant. */
export interface Device {
  /** The real, full JID. */
  readonly jid: string;
  /** The children of its last presence. */
  readonly status: readonly Element[];
}

/** One user under one nick. */
export interface Occupant {
  readonly nick: string;
  /** The real, bare JID. */
  readonly user: string;
  /** The XEP-0421 id. */
  readonly id: string;
  readonly role: Role;
  /** Never empty. The first spoke last, and its presence is the occupant's. */
  readonly devices: readonly Device[];
}

/** The occupants that an earlier run of the actor left, by room. */
export function rememberedOccupants(memory: Memory): Map<string, Occupant[]> {
  const byRoom = new Map<string, Occupant[]>();
  for (const [key, occupant] of memory.entries<Occupant>()) {
    const room = key.slice(0, key.indexOf("/"));
    const occupants = byRoom.get(room) ?? [];
    occupants.push(occupant);
    byRoom.set(room, occupants);
  }
  return byRoom;
}

/** The real JIDs of some occupants' devices. */
export function addressesOf(occupants: readonly Occupant[]): string[] {
  return occupants.flatMap((occupant) => occupant.devices.map((device) => device.jid));
}

/** The occupants of one room. */
export class Occupants {
  readonly #byNick = new Map<string, Occupant>();
  readonly #byDevice = new Map<string, Occupant>();
  readonly #nickKeys = new Map<string, string>();
  #addresses?: readonly string[];

  constructor(
    private readonly memory: Memory,
    private readonly room: string,
    remembered: readonly Occupant[],
  ) {
    for (const occupant of remembered) this.#index(occupant);
  }

  get size(): number {
    return this.#byNick.size;
  }

  /** Every device's real JID. */
  get addresses(): readonly string[] {
    return this.#addresses ??= [...this.#byDevice.keys()];
  }

  all(): Occupant[] {
    return [...this.#byNick.values()];
  }

  named(nick: string): Occupant | undefined {
    return this.#byNick.get(nick);
  }

  /** Those whose nick is this one or could be taken for it. */
  namedLike(nick: string): Occupant[] {
    const key = nickKey(nick);
    return this.all().filter((occupant) => this.#nickKeys.get(occupant.nick) === key);
  }

  /** Whom a nick means after a client or server has normalised it in its own way. */
  meantBy(nick: string): Occupant | undefined {
    return this.named(nick) ?? this.namedLike(nick)[0];
  }

  at(fullJid: string): Occupant | undefined {
    return this.#byDevice.get(fullJid);
  }

  /** One for each nick that a user is here under. */
  of(user: string): Occupant[] {
    return this.all().filter((occupant) => occupant.user === user);
  }

  /** Adds an occupant, or replaces the one of that nick. */
  set(occupant: Occupant): void {
    this.#forgetDevices(occupant.nick);
    this.#index(occupant);
    this.memory.set(`${this.room}/${occupant.nick}`, occupant);
  }

  delete(nick: string): void {
    this.#forgetDevices(nick);
    this.#byNick.delete(nick);
    this.#nickKeys.delete(nick);
    this.memory.delete(`${this.room}/${nick}`);
  }

  /** Takes one device away. Returns what is left of its occupant, if anything. */
  removeDevice(occupant: Occupant, fullJid: string): Occupant | undefined {
    const devices = occupant.devices.filter((device) => device.jid !== fullJid);
    if (devices.length === 0) {
      this.delete(occupant.nick);
      return undefined;
    }
    const rest = { ...occupant, devices };
    this.set(rest);
    return rest;
  }

  #index(occupant: Occupant): void {
    this.#byNick.set(occupant.nick, occupant);
    this.#nickKeys.set(occupant.nick, nickKey(occupant.nick));
    for (const device of occupant.devices) this.#byDevice.set(device.jid, occupant);
  }

  #forgetDevices(nick: string): void {
    for (const device of this.#byNick.get(nick)?.devices ?? []) this.#byDevice.delete(device.jid);
    this.#addresses = undefined;
  }
}
