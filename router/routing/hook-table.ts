/** The hooks of all features, and which of them want a given stanza. */

import type {
  FilterHook,
  HandlerHook,
  Hook,
  ObserverHook,
  Origin,
  PayloadName,
  Target,
} from "../../actors/contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import type { StanzaKind } from "../../xmpp/stanza.ts";
import type { Layout } from "../layout.ts";
import type { Supervisor } from "../runtime/supervisor.ts";
import type { Passage } from "./passage.ts";

const STAGES: readonly FilterHook["stage"][] = ["outbound", "inbound", "remote", "record"];
const DEFAULT_ORDER = 500;

/** One end of a stanza's way. */
export interface Party {
  readonly bare: string;
  readonly domain: string;
}

/** A feature's hook, ready to be matched. */
export class InstalledHook<H extends Hook = Hook> {
  readonly #domains: ReadonlySet<string>;

  constructor(
    readonly actor: Supervisor,
    readonly key: string,
    readonly hook: H,
    private readonly layout: Layout,
  ) {
    this.#domains = layout.domainsOf(actor.feature);
  }

  wants({ stanza, type, target, source, from, to }: Passage): boolean {
    return this.wantsStanza(stanza, type, target, source.origin) &&
      this.wantsParties(from, to, target);
  }

  /** The half of the match that is the same for all recipients of a multicast. */
  wantsStanza(stanza: Element, type: string, target: Target, origin: Origin): boolean {
    const { stage, kinds, types, to, origins, payload, without } = this.hook;
    if (kinds && !kinds.includes(stanza.name as StanzaKind)) return false;
    if (to ? !to.includes(target) : target === "login") return false;
    if (stage === "outbound" && origin.kind !== "client") return false;
    if (stage === "remote" && target !== "remote") return false;
    if (this.actor.suspended.has(this.key)) return false;
    if (types && !types.includes(type)) return false;
    if (origins && !origins.includes(origin.kind)) return false;
    if (payload && !carries(stanza, payload)) return false;
    return !without || !carries(stanza, without);
  }

  wantsParties(from: Party, to: Party, target: Target): boolean {
    return this.#isWatching(from, to) && this.#isOnFor(from, to, target);
  }

  #isWatching(from: Party, to: Party): boolean {
    const whom = this.hook.watched;
    if (!whom) return true;
    const { watched } = this.actor;
    return (whom !== "recipient" && watched.has(from.bare)) ||
      (whom !== "sender" && watched.has(to.bare));
  }

  #isOnFor(from: Party, to: Party, target: Target): boolean {
    const hook: Hook = this.hook;
    switch (hook.stage) {
      case "outbound":
      case "remote":
        return this.#domains.has(from.domain);
      case "inbound":
        return this.#domains.has(to.domain);
      case "record":
      case "observe":
        return this.#domains.has(to.domain) || this.#domains.has(from.domain);
      case "handle": {
        if (!this.#domains.has(to.domain)) return false;
        if (target !== "service" || hook.services === "any") return true;
        return this.layout.domains.get(to.domain)?.servedBy === this.actor.feature.name;
      }
    }
  }
}

/** All hooks, each kind in the order in which it is tried. */
export class HookTable {
  readonly filters: InstalledHook<FilterHook>[] = [];
  readonly handlers: InstalledHook<HandlerHook>[] = [];
  readonly observers: InstalledHook<ObserverHook>[] = [];

  constructor(actors: readonly Supervisor[], layout: Layout) {
    for (const actor of actors) {
      for (const [key, hook] of Object.entries(actor.feature.hooks ?? {})) {
        const install = <H extends Hook>(hook: H) => new InstalledHook(actor, key, hook, layout);
        if (hook.stage === "handle") this.handlers.push(install(hook));
        else if (hook.stage === "observe") this.observers.push(install(hook));
        else this.filters.push(install(hook));
      }
    }
    this.filters.sort(({ hook: a }, { hook: b }) =>
      STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage) ||
      (a.order ?? DEFAULT_ORDER) - (b.order ?? DEFAULT_ORDER)
    );
    this.handlers.sort((a, b) => specificity(b.hook) - specificity(a.hook));
  }

  /** The next filter that wants the stanza; the passage's cursor moves past it. */
  nextFilter(passage: Passage): InstalledHook<FilterHook> | undefined {
    while (passage.cursor < this.filters.length) {
      const filter = this.filters[passage.cursor++];
      if (filter.wants(passage)) return filter;
    }
    return undefined;
  }

  /** Moves the cursor past the remaining filters of a stage. */
  skipStage(passage: Passage, stage: FilterHook["stage"]): void {
    while (this.filters[passage.cursor]?.hook.stage === stage) passage.cursor++;
  }

  handlerFor(passage: Passage): InstalledHook<HandlerHook> | undefined {
    return this.handlers.find((handler) => handler.wants(passage));
  }
}

function specificity({ payload }: HandlerHook): number {
  if (!payload) return 0;
  return payload.every(({ attribute }) => attribute) ? 2 : 1;
}

function carries(stanza: Element, names: readonly PayloadName[]): boolean {
  for (const node of stanza.children) {
    if (typeof node === "string") continue;
    for (const { ns, name, attribute } of names) {
      if (node.ns !== ns || (name !== undefined && node.name !== name)) continue;
      if (!attribute || node.attrs[attribute.name]?.startsWith(attribute.startsWith ?? "")) {
        return true;
      }
    }
  }
  return false;
}
