/** Routes the stanzas that rules make. They meet the rules again, so loops must be ended. */

import type { Element } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import type { Envelope } from "../contract/mod.ts";
import type { FirewallContext } from "./feature.ts";

/** How a stanza descends from one that the firewall did not make. */
export interface Lineage {
  readonly depth: number;
  /** Shared by all descendants of that stanza. */
  readonly family: { size: number };
}

const DEEPEST = 4;
const LARGEST_FAMILY = 100;

export class Rerouter {
  /** Stanzas of one key are routed in the order sent, so their lineages form a queue. */
  readonly #underWay = new Map<string, Lineage[]>();

  constructor(private readonly context: Pick<FirewallContext, "route">) {}

  /** Call it once for each stanza that enters a chain. */
  lineageOf({ origin, stanza }: Envelope): Lineage {
    if (origin.kind !== "actor" || origin.id !== "firewall") {
      return { depth: 0, family: { size: 0 } };
    }
    return this.#underWay.get(keyOf(stanza))?.shift() ?? { depth: DEEPEST, family: { size: 0 } };
  }

  /** `undefined` if the stanza has too many ancestors or relatives, and was not sent. */
  route(stanza: Element, { depth, family }: Lineage): Promise<void> | undefined {
    if (depth >= DEEPEST || ++family.size > LARGEST_FAMILY) return undefined;
    const key = keyOf(stanza);
    const lineage = { depth: depth + 1, family };
    const queue = this.#underWay.get(key) ?? [];
    this.#underWay.set(key, queue);
    queue.push(lineage);
    return this.context.route(stanza).finally(() => {
      // It is still there if it never reached a chain.
      if (queue.includes(lineage)) queue.splice(queue.indexOf(lineage), 1);
      if (queue.length === 0 && this.#underWay.get(key) === queue) this.#underWay.delete(key);
    });
  }
}

function keyOf({ name, attrs: { from, to = "", id } }: Element): string {
  return JSON.stringify([name, from, bareOf(to), id]);
}
