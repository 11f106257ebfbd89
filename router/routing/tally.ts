import type { Origin } from "../../actors/contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import type { StanzaKind } from "../../xmpp/stanza.ts";

/** Counts stanzas by where they entered and by their kind. */
export class Tally {
  readonly counts = { client: none(), server: none(), component: none(), actor: none() };

  add({ kind }: Origin, stanza: Element): void {
    this.counts[kind][stanza.name as StanzaKind]++;
  }
}

function none(): Record<StanzaKind, number> {
  return { message: 0, presence: 0, iq: 0 };
}
