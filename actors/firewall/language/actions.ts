/** The actions that decide, jump, or change the stanza or the firewall's state. */

import { type Element, withChildren, withoutChildren } from "../../../xmpp/element.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import {
  DEFAULT_ERROR_TYPES,
  type ErrorCondition,
  type ErrorType,
  StanzaError,
} from "../../../xmpp/stanza.ts";
import { LOG_LEVELS, messageOf } from "../../contract/mod.ts";
import { compileTemplate } from "./expressions.ts";
import { type Action, andThen, type Ending } from "./model.ts";
import { OriginMarks } from "./origin-marks.ts";
import { jump } from "./run.ts";
import { type Compilers, required, type Scope } from "./scope.ts";
import { hasUserMarks } from "./state-conditions.ts";
import { partsOf, ScriptError } from "./syntax.ts";

const ERROR_TYPES: readonly ErrorType[] = ["auth", "cancel", "continue", "modify", "wait"];
/** The event of this name runs the chain that follows it. */
const CHAIN_EVENT = "firewall/chains/";

const nothing: Action = () => {};

export const actions: Compilers<Action> = {
  "PASS": (_, { place }) => always({ kind: "pass", by: place }),
  "RETURN": (_, { place }) => always({ kind: "return", by: place }),
  "DEFAULT": (_, { place }) => always({ kind: "default", by: place }),
  "DROP": (_, { place }) => always({ kind: "drop", by: place }),
  "BOUNCE": (value, { place }) => always({ kind: "bounce", by: place, error: refusal(value) }),

  "JUMP CHAIN": jumpTo,

  "EVENT"(value, scope) {
    const fire = event(value, scope);
    return (subject) => andThen(fire(subject), () => {});
  },

  "JUMP EVENT"(value, scope) {
    const fire = event(value, scope);
    const noVerdict: Ending = { kind: "return", by: scope.place };
    return (subject) => andThen(fire(subject), (ending) => ending ?? noVerdict);
  },

  "STRIP"(value) {
    const [name, namespace] = partsOf(value, /^(\S+)(?: +(\S+))?$/, "NAME NAMESPACE");
    return (subject) => {
      const ns = namespace ?? subject.stanza.ns;
      const isMeant = (node: Element) => node.ns === ns && (name === "*" || node.name === name);
      subject.stanza = withoutChildren(subject.stanza, isMeant);
    };
  },

  "INJECT"(value) {
    const element = elementIn(required(value));
    return (subject) => {
      subject.stanza = withChildren(subject.stanza, element);
    };
  },

  "LOG"(value) {
    const level = LOG_LEVELS.find((level) => value.startsWith(`[${level}]`));
    const text = compileTemplate(required(level ? value.slice(level.length + 2) : value));
    return (subject) => void subject.effects.log(level ?? "info", text(subject), subject);
  },

  "MARK ORIGIN"(value, { environment }) {
    const marks = new OriginMarks(environment.keep);
    const mark = markName(value);
    return ({ origin }) => marks.set(origin.id, mark);
  },

  "UNMARK ORIGIN"(value, { environment }) {
    const marks = new OriginMarks(environment.keep);
    const mark = markName(value);
    return ({ origin }) => marks.remove(origin.id, mark);
  },

  "MARK USER": (value, scope) => markUser(markName(value), true, scope),
  "UNMARK USER": (value, scope) => markUser(markName(value), false, scope),

  "ADD TO"(value, { defined }) {
    const [name, source] = partsOf(value, /^(\S+) +(.+)$/s, "LIST $<@from|bare>");
    const list = defined.lists.require(name);
    const entry = compileTemplate(source);
    return (subject) => list.add(entry(subject), subject);
  },

  "UNSUBSCRIBE SENDER": () => (subject) => subject.effects.unsubscribeSender(subject),

  "RULEDEP": () => nothing,
  "TAG TRACE": () => nothing,
};

function always(ending: Ending): Action {
  return () => ending;
}

function jumpTo(name: string, { defined }: Scope): Action {
  const chain = defined.chain(required(name));
  return (subject) => chain.length > 0 ? jump(chain, subject) : undefined;
}

function event(value: string, scope: Scope): Action {
  const name = required(value);
  if (name.startsWith(CHAIN_EVENT)) return jumpTo(name.slice(CHAIN_EVENT.length), scope);
  return (subject) => subject.effects.emit(name, subject);
}

function refusal(value: string): StanzaError {
  if (value.trim() === "") return new StanzaError("service-unavailable");
  const form = /^([^\s:(]+)(?::([^\s(]+))?\s*(?:\((.*)\))?$/s;
  const [condition, writtenType, text] = partsOf(value, form, "policy-violation (No spam)");
  if (!Object.hasOwn(DEFAULT_ERROR_TYPES, condition)) {
    const known = Object.keys(DEFAULT_ERROR_TYPES).join(", ");
    throw new ScriptError(`Cannot bounce with "${condition}": the conditions are ${known}`);
  }
  const type = ERROR_TYPES.find((type) => type === writtenType);
  if (writtenType && !type) {
    const known = ERROR_TYPES.join(", ");
    throw new ScriptError(`Cannot bounce with type "${writtenType}": the types are ${known}`);
  }
  return new StanzaError(condition as ErrorCondition, { type, text });
}

function elementIn(source: string): Element {
  try {
    return parseElement(source);
  } catch (error) {
    throw new ScriptError(`Cannot inject "${source}": expected one element (${messageOf(error)})`);
  }
}

function markName(value: string): string {
  return partsOf(value, /^([A-Za-z]\w*)$/, "spammer")[0];
}

function markUser(mark: string, set: boolean, scope: Scope): Action {
  if (!hasUserMarks(scope)) return nothing;
  return (subject) => subject.effects.markUser(mark, set, subject);
}
