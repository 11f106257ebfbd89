/** The accounts' devices. */

import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { PushContext } from "./feature.ts";
import type { PushRegistration, PushService } from "./messages.ts";
import { type Device, devices } from "./tables.ts";

/** Whether two registrations are of the same device. */
export function isSameService(one: PushService, other: PushService): boolean {
  return one.jid === other.jid && one.node === other.node;
}

/** The only writer of the `devices` table. It has the router watch the accounts in it. */
export class Registry {
  readonly #turns = new KeyedQueue();
  /** Most messages cause no push, and these are enough to tell. */
  readonly #ids = new Map<string, readonly string[]>();

  constructor(
    private readonly context: PushContext,
    private readonly onRemoved: (owner: string, id: string) => void,
  ) {}

  async load(): Promise<void> {
    for await (const { key: [owner], value } of this.context.store.iterate(devices)) {
      this.#note(owner, value);
    }
  }

  idsOf(owner: string): readonly string[] {
    return this.#ids.get(owner) ?? [];
  }

  async of(owner: string): Promise<readonly Device[]> {
    return await this.context.store.get(devices, [owner]) ?? [];
  }

  /**
   * Saves a registration as the newest, in place of any for the same device. In a full list it
   * takes the place of the oldest that `isAbandoned`; with none, this resolves with `undefined`.
   */
  async add(
    owner: string,
    registration: PushRegistration,
    isAbandoned: (device: Device) => boolean,
  ): Promise<Device | undefined> {
    let added: Device | undefined;
    await this.#change(owner, (held) => {
      const known = held.find((other) => isSameService(other, registration));
      const isFull = this.#isFull(owner, held);
      const replaced = known ?? (isFull ? held.find(isAbandoned) : undefined);
      if (isFull && !replaced) return held;
      added = { ...registration, id: known?.id ?? randomId() };
      return [...held.filter((other) => other !== replaced), added];
    });
    return added;
  }

  /** Saves a registration in its place by age, unless that is taken or beyond the quota. */
  async merge(owner: string, registration: PushRegistration): Promise<"added" | "known" | "full"> {
    let result: "added" | "known" | "full" = "known";
    await this.#change(owner, (held) => {
      const known = held.find((other) => isSameService(other, registration));
      if (known && known.timestamp >= registration.timestamp) return held;
      result = !known && this.#isFull(owner, held) ? "full" : "added";
      if (result === "full") return held;
      const device = { ...registration, id: known?.id ?? randomId() };
      const all = [...held.filter((other) => other !== known), device];
      return all.sort((a, b) => a.timestamp - b.timestamp);
    });
    return result;
  }

  remove(owner: string, unwanted: (device: Device) => boolean): Promise<void> {
    return this.#change(
      owner,
      (held) => held.some(unwanted) ? held.filter((device) => !unwanted(device)) : held,
    );
  }

  #isFull(owner: string, held: readonly Device[]): boolean {
    return held.length >= this.context.options(domainOf(owner)).push_max_devices;
  }

  #change(owner: string, edit: (held: readonly Device[]) => readonly Device[]): Promise<void> {
    return this.#turns.run(owner, async () => {
      const before = await this.of(owner);
      const after = edit(before);
      if (after === before) return;
      const change = after.length > 0 ? put(devices, [owner], after) : remove(devices, [owner]);
      await this.context.store.commit([change]);
      this.#note(owner, after);
      for (const { id } of before) {
        if (!this.idsOf(owner).includes(id)) this.onRemoved(owner, id);
      }
    });
  }

  #note(owner: string, held: readonly Device[]): void {
    if (held.length > 0) {
      this.#ids.set(owner, held.map(({ id }) => id));
      this.context.watch(owner);
    } else {
      this.#ids.delete(owner);
      this.context.unwatch(owner);
    }
  }
}
