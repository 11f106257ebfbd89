import type { Outgoing } from "./outgoing.ts";

/** Stanzas that are kept from a client for a while, in order. */
export class HeldStanzas {
  bytes = 0;
  readonly #items: Outgoing[] = [];

  get count(): number {
    return this.#items.length;
  }

  add(item: Outgoing): void {
    this.#items.push(item);
    this.bytes += item.wire.length;
  }

  takeAll(): Outgoing[] {
    this.bytes = 0;
    return this.#items.splice(0);
  }
}
