/** Takes live stanzas through the rules, and turns how they end into the router's verdicts. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import {
  defineNote,
  drop,
  type Envelope,
  messageOf,
  note,
  noteOf,
  pass,
  replace,
  type Verdict,
} from "../contract/mod.ts";
import type { FirewallContext } from "./feature.ts";
import type { RuleSet } from "./language/compile.ts";
import {
  CutOffError,
  type Effects,
  type Ending,
  NO_EFFECTS,
  type Place,
  type Rule,
  showPlace,
  type Subject,
} from "./language/model.ts";
import { enter } from "./language/run.ts";
import type { BuiltInChain } from "./language/syntax.ts";
import { fieldsOf, LiveEffects } from "./live-effects.ts";
import type { LiveFacts } from "./live-facts.ts";
import { type Decision, DECISIONS_KEPT } from "./messages.ts";
import { Rerouter } from "./rerouter.ts";
import type { DomainRules } from "./rule-sets.ts";

/** If its recipient connects meanwhile, a stanza meets two hooks of `deliver`. */
const checked = defineNote<true>("firewall.checked");

export class Checkpoint {
  rules: ReadonlyMap<string, DomainRules> = new Map();
  readonly #rerouter: Rerouter;

  /** `decisions` has the oldest first. */
  constructor(
    private readonly context: FirewallContext,
    private readonly facts: LiveFacts,
    public decisions: Decision[],
  ) {
    this.#rerouter = new Rerouter(context);
  }

  async check(chain: BuiltInChain, envelope: Envelope): Promise<Verdict> {
    const domain = domainOf(chain === "deliver" ? envelope.to : envelope.from);
    const { live, shadow } = this.rules.get(domain) ?? {};
    if (!live || noteOf(envelope, checked)) return pass();
    const lineage = this.#rerouter.lineageOf(envelope);
    if (shadow) await this.#rehearse(shadow, chain, envelope);
    const effects = new LiveEffects(this.context, this.facts, this.#rerouter, lineage);
    const subject = this.#subject(envelope, domain, effects);
    let ending: Ending | undefined;
    try {
      ending = await enter(live.chain(chain), subject);
    } catch (error) {
      if (!(error instanceof CutOffError)) throw error;
      this.#reportCutOff(error, chain, subject, false);
      throw new StanzaError("policy-violation", { text: "The server could not check this stanza" });
    }
    if (ending && stops(ending, chain)) {
      this.#record(ending.kind, ending.by, chain, subject, false);
      return refuse(ending, chain);
    }
    const notes = chain === "deliver" && envelope.target === "absent"
      ? note(checked, true)
      : undefined;
    return subject.stanza === envelope.stanza ? pass(notes) : replace(subject.stanza, notes);
  }

  /** Forgets the decisions that name an account. */
  forget(account: string): void {
    this.decisions = this.decisions.filter(({ from, to }) =>
      bareOf(from) !== account && bareOf(to) !== account
    );
  }

  /** Runs the shadow rules. Nothing that happens there touches the stanza. */
  async #rehearse(rules: RuleSet, chain: BuiltInChain, envelope: Envelope): Promise<void> {
    // The rule that matched last and those that jumped to it, as a live one may do the stopping.
    const callers: Rule[] = [];
    const subject = this.#subject(envelope, rules.domain, NO_EFFECTS, (rule, failed) => {
      if (failed) return;
      callers.splice(subject.depth, Infinity, rule);
      if (!rule.shadow) return;
      const actions = rule.actions.map(({ text }) => text).join(" ");
      this.context.log.info("A shadow rule would have acted", { ...fieldsOf(subject), actions });
    });
    try {
      const ending = await enter(rules.chain(chain), subject);
      if (!ending || !stops(ending, chain)) return;
      const last = callers.findIndex((rule) => showPlace(rule) === showPlace(ending.by));
      const cause = callers.slice(0, last + 1).findLast(({ shadow }) => shadow);
      if (cause) this.#record(ending.kind, cause, chain, subject, true);
    } catch (error) {
      if (subject.rule?.shadow) this.#reportCutOff(error, chain, subject, true);
    }
  }

  #subject(
    { stanza, from, to, target, origin }: Envelope,
    domain: string,
    effects: Effects,
    onTried?: Subject["onTried"],
  ): Subject {
    const { facts } = this;
    const toConnected = target === "resource";
    return { stanza, from, to, toConnected, origin, domain, facts, effects, onTried, depth: 0 };
  }

  #reportCutOff(error: unknown, chain: string, subject: Subject, shadow: boolean): void {
    const message = shadow
      ? "A shadow rule was cut off"
      : "A rule was cut off; refusing the stanza";
    this.context.log.warn(message, { ...fieldsOf(subject), cause: messageOf(error) });
    if (subject.rule) this.#record("cut-off", subject.rule, chain, subject, shadow);
  }

  #record(
    verdict: Decision["verdict"],
    { file, line }: Place,
    chain: string,
    { domain, stanza: { name: kind }, from, to }: Subject,
    shadow: boolean,
  ): void {
    const time = Date.now();
    this.decisions.push({ time, verdict, file, line, chain, domain, kind, from, to, shadow });
    if (this.decisions.length > DECISIONS_KEPT) this.decisions.shift();
  }
}

type Stop = Ending & { kind: Decision["verdict"] };

function stops(ending: Ending, chain: BuiltInChain): ending is Stop {
  if (ending.kind === "default") return chain !== "preroute";
  return ending.kind !== "pass" && ending.kind !== "return";
}

/** The router sends no error for an error or an iq result. */
function refuse(ending: Stop, chain: BuiltInChain): Verdict {
  if (ending.kind === "bounce") throw ending.error;
  if (ending.kind !== "default") return drop();
  throw new StanzaError(chain === "deliver" ? "service-unavailable" : "not-allowed");
}
