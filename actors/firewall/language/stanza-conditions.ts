/** Conditions on what a stanza holds. */

import { elements } from "../../../xmpp/element.ts";
import { stanzaType } from "../../../xmpp/stanza.ts";
import { compileTemplate, type Template } from "./expressions.ts";
import type { Condition, Subject } from "./model.ts";
import { compilePath, textAt } from "./paths.ts";
import { compilePattern, expandedPattern, fairly } from "./patterns.ts";
import { type Compilers, required } from "./scope.ts";
import { partsOf, ScriptError } from "./syntax.ts";

const KINDS = ["message", "presence", "iq"];
const COMPARISON = /^((?:\{[^}]*\}|[^={])*?)(\$?[/~]?|[/~]\$)=(.*)$/s;

const ORDERINGS: Readonly<Record<string, (count: number, limit: number) => boolean>> = {
  "<": (count, limit) => count < limit,
  "<=": (count, limit) => count <= limit,
  ">": (count, limit) => count > limit,
  ">=": (count, limit) => count >= limit,
  "=": (count, limit) => count === limit,
  "==": (count, limit) => count === limit,
};

export const stanzaConditions: Compilers<Condition> = {
  "KIND"(value, scope) {
    const kinds = wordsOf(value);
    for (const kind of kinds.filter((kind) => !KINDS.includes(kind))) {
      scope.warn(`No stanza is of kind "${kind}": the kinds are ${KINDS.join(", ")}`);
    }
    return ({ stanza }) => kinds.includes(stanza.name);
  },

  "TYPE"(value) {
    const types = wordsOf(value);
    return ({ stanza }) => types.includes(stanzaType(stanza));
  },

  "PAYLOAD"(value) {
    const namespace = required(value);
    return ({ stanza }) => elements(stanza).some(({ ns }) => ns === namespace);
  },

  "INSPECT"(value) {
    const [, source, operator, operand] = COMPARISON.exec(required(value)) ?? [];
    if (source !== undefined) return comparison(source, operator, operand);
    const path = compilePath(value.trim());
    return ({ stanza }) => path.find(stanza) !== undefined;
  },

  "CHECK LIST"(value, { defined }) {
    const [name, source] = partsOf(value, /^(\S+) +contains +(.+)$/s, "LIST contains $<@from>");
    const list = defined.lists.require(name);
    const probe = compileTemplate(source);
    return (subject) => list.contains(probe(subject), subject);
  },

  "SCAN"(value, { defined }) {
    const names = partsOf(value, /^(\S+) +for +(\S+) +in +(\S+)$/, "SEARCH for PATTERN in LIST");
    const search = defined.searches.require(names[0]);
    const pattern = defined.patterns.require(names[1]);
    const list = defined.lists.require(names[2]);
    return (subject) => {
      const text = textAt(search, subject.stanza) ?? "";
      return fairly((steps) => {
        for (const match of pattern.matches(text, steps)) {
          if (list.contains(match, subject)) return true;
        }
        return false;
      });
    };
  },

  "COUNT"(value, { defined }) {
    const form = /^(\S+) +in +(\w+) *([<>=]=?) *(\d+)$/;
    const [patternName, searchName, operator, limit] = partsOf(
      value,
      form,
      "PATTERN in SEARCH > 2",
    );
    const pattern = defined.patterns.require(patternName);
    const search = defined.searches.require(searchName);
    const holds = ORDERINGS[operator];
    return ({ stanza }) => {
      const text = textAt(search, stanza) ?? "";
      return fairly((steps) => holds(pattern.count(text, steps), Number(limit)));
    };
  },
};

function wordsOf(value: string): string[] {
  return required(value).split(/[\s,|]+/).filter(Boolean);
}

function comparison(source: string, operator: string, operand: string): Condition {
  const path = compilePath(source);
  if (!path.givesText) {
    throw new ScriptError(`Cannot compare "${source}": the path must end in "#" or "@attribute"`);
  }
  const expands = operator.includes("$");
  const wanted: Template = expands ? compileTemplate(operand) : () => operand;
  const found = ({ stanza }: Subject): string | undefined => textAt(path, stanza);
  if (operator.includes("/")) return (subject) => (found(subject) ?? "").includes(wanted(subject));
  if (!operator.includes("~")) return (subject) => found(subject) === wanted(subject);
  const fixed = expands ? undefined : compilePattern(operand, "find");
  return (subject) => {
    const pattern = fixed ?? expandedPattern(wanted(subject));
    const text = found(subject) ?? "";
    return fairly((steps) => pattern.test(text, steps));
  };
}
