/** Turns the scripts of one domain into chains of closures. */

import { createHash } from "node:crypto";
import { bareOf, domainOf } from "../../../xmpp/jid.ts";
import { OperatorError } from "../../contract/mod.ts";
import type { ScriptSource } from "../script-source.ts";
import { actions } from "./actions.ts";
import { defineList } from "./lists.ts";
import { type Action, andThen, type Chain, type Condition, type Rule } from "./model.ts";
import { partyConditions } from "./party-conditions.ts";
import { compilePath } from "./paths.ts";
import { compilePattern } from "./patterns.ts";
import { Rate } from "./rates.ts";
import { Definitions, type Environment, type Keep, required, type Scope } from "./scope.ts";
import { sendingActions } from "./sending-actions.ts";
import { stanzaConditions } from "./stanza-conditions.ts";
import { stateConditions } from "./state-conditions.ts";
import { type Definition, type Line, parseScript, ScriptError, type Statement } from "./syntax.ts";

const CONDITIONS = { ...stanzaConditions, ...partyConditions, ...stateConditions };
const ACTIONS = { ...actions, ...sendingActions };
const MOST_PROBLEMS_SHOWN = 20;

/** The compiled scripts of one domain. */
export class RuleSet {
  readonly rules: Rule[] = [];
  readonly #defined = new Definitions();

  constructor(readonly domain: string, private readonly environment: Environment) {}

  chain(name: string): Chain {
    return this.#defined.chain(name);
  }

  /**
   * Compiles one more script, and takes the rules that `applies` picks. Throws an `OperatorError`
   * with `FILE:LINE` for each mistake.
   */
  add(script: ScriptSource, shadow = false, applies: (rule: Rule) => boolean = () => true): void {
    if (script.problem) throw new OperatorError(script.problem);
    const sections = new Map<string, Rule[]>();
    for (const rule of this.#compile(script, shadow).filter(applies)) {
      this.rules.push(rule);
      if (!sections.has(rule.chain)) sections.set(rule.chain, []);
      sections.get(rule.chain)?.push(rule);
    }
    for (const [name, section] of sections) this.chain(name).push(section);
  }

  #compile({ name, path, text, modified }: ScriptSource, shadow: boolean): Rule[] {
    const { domain, environment } = this;
    const { definitions, rules, problems } = parseScript(text);
    const version = `${path} ${modified} ${createHash("sha1").update(text).digest("hex")}`;

    const attempt = <At extends Line, Result>(
      at: At,
      start: number,
      compile: (scope: Scope) => Result,
    ) => {
      const warn = (message: string): void => environment.warn(`${path}:${at.line}: ${message}`);
      const place = { file: name, line: start };
      try {
        const run = compile({ environment, defined: this.#defined, domain, version, place, warn });
        return [{ ...at, run }];
      } catch (error) {
        if (!(error instanceof ScriptError)) throw error;
        problems.push({ line: at.line, message: error.message });
        return [];
      }
    };

    // A broken line would make others look broken too, so each stage needs the one before.
    refuseAny(path, problems);
    for (const line of definitions) attempt(line, line.line, (scope) => define(line, scope));
    refuseAny(path, problems);
    const compiled = rules.map(({ line, chain, conditions, actions }): Rule => ({
      file: name,
      line,
      chain,
      shadow,
      conditions: conditions.flatMap((at) => attempt(at, line, (scope) => condition(at, scope))),
      actions: actions.flatMap((at) => attempt(at, line, (scope) => action(at, scope))),
      counter: environment.keep(`${version}:${line} hits`, () => ({ hits: 0 })),
    }));
    refuseAny(path, problems);
    return compiled;
  }
}

function refuseAny(path: string, problems: readonly { line: number; message: string }[]): void {
  if (problems.length === 0) return;
  const lines = problems
    .toSorted((a, b) => a.line - b.line)
    .slice(0, MOST_PROBLEMS_SHOWN)
    .map(({ line, message }) => `${path}:${line}: ${message}`);
  if (problems.length > lines.length) lines.push(`And ${problems.length - lines.length} more`);
  throw new OperatorError(lines.join("\n"));
}

function define({ type, name, value, line }: Definition, scope: Scope): unknown {
  const { defined, environment, version, domain } = scope;
  const keep: Keep = (key, create) =>
    environment.keep(`${version}:${line} ${domain} ${key}`, create);
  switch (type) {
    case "ZONE": {
      const members = new Set(value.split(/[\s,]+/).filter(Boolean));
      const contains = (jid: string): boolean =>
        members.has(domainOf(jid)) || members.has(bareOf(jid)) || members.has(jid);
      return defined.zones.set(name, contains);
    }
    case "RATE": {
      const defaultKeys = environment.options.firewall_multirate_cache_limit;
      return defined.rates.set(name, new Rate(value, defaultKeys, keep));
    }
    case "SEARCH":
      return defined.searches.set(name, compilePath(value));
    case "PATTERN":
      required(value);
      return defined.patterns.set(name, compilePattern(value, "scan"));
    case "LIST":
      return defined.lists.set(name, defineList(value, scope, keep));
    default:
      throw new ScriptError(
        `Cannot define "%${type}": the types are ZONE, RATE, SEARCH, PATTERN, LIST`,
      );
  }
}

function condition({ name, value, negated }: Statement, scope: Scope): Condition {
  if (!Object.hasOwn(CONDITIONS, name)) {
    const advice = Object.hasOwn(ACTIONS, name)
      ? `it is an action, written "${name}." or "${name}=value"`
      : `the conditions are ${Object.keys(CONDITIONS).sort().join(", ")}`;
    throw new ScriptError(`Cannot use unknown condition "${name}": ${advice}`);
  }
  const holds = CONDITIONS[name](value, scope);
  return negated ? (subject) => andThen(holds(subject), (result) => !result) : holds;
}

function action({ name, value, negated }: Statement, scope: Scope): Action {
  if (!Object.hasOwn(ACTIONS, name)) {
    const advice = Object.hasOwn(CONDITIONS, name)
      ? `it is a condition, written "${name}?" or "${name}: value"`
      : `the actions are ${Object.keys(ACTIONS).sort().join(", ")}`;
    throw new ScriptError(`Cannot use unknown action "${name}": ${advice}`);
  }
  if (negated) throw new ScriptError(`Cannot negate "${name}": NOT is for conditions`);
  return ACTIONS[name](value, scope);
}
