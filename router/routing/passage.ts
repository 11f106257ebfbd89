import type { Envelope, Origin, Target } from "../../actors/contract/mod.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { sortableId, timeOfId } from "../../xmpp/ids.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { stanzaType } from "../../xmpp/stanza.ts";
import type { Layout } from "../layout.ts";
import type { WireTemplate } from "./wire-template.ts";

/** Where a stanza comes from. */
export interface Source {
  readonly origin: Origin;
  /** Takes results and errors straight back to a client. Without it, they are routed. */
  reply?(stanza: Element): void;
}

/** The source of what an actor sends. */
export function actorSource(name: string): Source {
  return { origin: { kind: "actor", id: name, host: "" } };
}

const FOR_THE_ACCOUNT = new Set([
  "probe",
  "subscribe",
  "subscribed",
  "unsubscribe",
  "unsubscribed",
]);
const NOBODY: Jid = { domain: "", bare: "", full: "" };

/** One stanza on its way through the router. */
export class Passage {
  stanza: Element;
  /** With defaults applied. */
  type: string;
  from: Jid;
  to: Jid = NOBODY;
  /** Kept current by the pipeline, since sessions come and go while filters run. */
  target: Target = "remote";
  notes?: Readonly<Record<string, unknown>>;
  /** The index of the next filter to consider. */
  cursor = 0;
  /** The stanza as text, while no filter has changed it. */
  template?: WireTemplate;
  /** The stanza as it came, which is what a reply answers. */
  readonly received: Element;
  #id?: string;

  /** `from` is absent for a client that has not logged in. */
  constructor(stanza: Element, from: Jid | undefined, readonly source: Source) {
    this.received = this.stanza = stanza;
    this.type = stanzaType(stanza);
    this.from = from ?? NOBODY;
  }

  get anonymous(): boolean {
    return this.from === NOBODY;
  }

  /** Normalises `to`. Returns `false` if it is no valid address. */
  address(layout: Layout): boolean {
    const { stanza, from, source: { origin } } = this;
    const written = stanza.attrs.to;
    const implied = origin.kind === "client" ? from.bare || origin.host : "";
    let to = parseJid(written ?? implied);
    if (!to) return false;
    const isPresence = stanza.name === "presence";
    // RFC 6121 §8.5.3: subscriptions and probes concern the account, whatever resource they name.
    if (isPresence && FOR_THE_ACCOUNT.has(this.type) && layout.host(to.domain)) {
      to = { local: to.local, domain: to.domain, bare: to.bare, full: to.bare };
    }
    this.to = to;
    const toSelf = origin.kind === "client" && to.full === from.bare && !isPresence;
    const wanted = written === undefined || toSelf ? undefined : to.full;
    if (wanted !== written) this.#change(withAttrs(stanza, { to: wanted }));
    return true;
  }

  /** Goes on as another stanza. Returns `false` if that has an invalid address. */
  become(stanza: Element, layout: Layout): boolean {
    const before = this.stanza.attrs;
    this.#change(stanza);
    this.type = stanzaType(stanza);
    if (stanza.attrs.from !== before.from) {
      const from = parseJid(stanza.attrs.from ?? "");
      if (!from) return false;
      this.from = from;
    }
    return stanza.attrs.to === before.to || this.address(layout);
  }

  envelope(): Envelope {
    const id = this.#id ??= sortableId();
    return {
      id,
      time: timeOfId(id) ?? Date.now(),
      stanza: this.stanza,
      from: this.from.full,
      to: this.to.full,
      target: this.target,
      origin: this.source.origin,
      notes: this.notes,
    };
  }

  /** The stanza as text for its recipient. */
  wire(): string {
    if (this.template) return this.template.addressedTo(this.to.full);
    const { stanza } = this;
    return serialize(stanza.attrs.to ? stanza : withAttrs(stanza, { to: this.to.full }));
  }

  #change(stanza: Element): void {
    this.stanza = stanza;
    this.template = undefined;
  }
}
