/** Compiled rules, and the world that they run in. */

import type { Element } from "../../../xmpp/element.ts";
import type { StanzaError } from "../../../xmpp/stanza.ts";
import type { Awaitable, Domain, LogLevel, Origin } from "../../contract/mod.ts";
import type { HostStandings } from "../../groups/messages.ts";
import type { Country } from "../../lib/country.ts";
import type { Flags } from "../../lib/flag-cache.ts";
import type { Roster } from "../../lib/roster-cache.ts";
import type { Statement } from "./syntax.ts";

/** What conditions can ask. Accounts are named by their bare JIDs. */
export interface Facts {
  domain(name: string): Domain | undefined;
  /** Empty for anyone but a local account, and so are its flags. */
  roster(owner: string): Awaitable<Roster>;
  flags(account: string): Awaitable<Flags>;
  hasDirectedPresence(owner: string, to: string): Awaitable<boolean>;
  standings(domain: string): Awaitable<HostStandings | undefined>;
}

/** What actions can do beyond changing the stanza and the firewall's own state. */
export interface Effects {
  /** Routes a new stanza. Resolves once it is safe to acknowledge the one that caused it. */
  send(stanza: Element, cause: Subject): Awaitable<void>;
  reply(stanza: Element, cause: Subject): void;
  log(level: LogLevel, text: string, cause: Subject): void;
  markUser(mark: string, set: boolean, cause: Subject): Awaitable<void>;
  unsubscribeSender(cause: Subject): Awaitable<void>;
  emit(event: string, cause: Subject): void;
}

/** One stanza on its way through the rules. */
export interface Subject {
  stanza: Element;
  readonly from: string;
  /** The sender's bare JID if the stanza has no `to`. */
  readonly to: string;
  /** `to` is the full JID of a client that is connected here. */
  readonly toConnected: boolean;
  readonly origin: Origin;
  /** The local domain whose rules run. */
  readonly domain: string;
  readonly facts: Facts;
  readonly effects: Effects;
  /** Told of each rule whose conditions were tested, with the one that did not hold. */
  readonly onTried?: (rule: Rule, failed: Step<boolean> | undefined) => void;
  /** The rule that is running, and how many jumps led to it. */
  rule?: Rule;
  depth: number;
}

/** Where a rule stands. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

/** How an action ends a section. */
export type Ending =
  | { readonly kind: "return" | "pass" | "default" | "drop" | "redirect"; readonly by: Place }
  | { readonly kind: "bounce"; readonly by: Place; readonly error: StanzaError };

export type Condition = (subject: Subject) => Awaitable<boolean>;
export type Action = (subject: Subject) => Awaitable<Ending | void>;

/** A compiled line. */
export interface Step<Result> extends Statement {
  readonly run: (subject: Subject) => Awaitable<Result>;
}

export interface Rule extends Place {
  readonly chain: string;
  readonly conditions: readonly Step<boolean>[];
  readonly actions: readonly Step<Ending | void>[];
  readonly shadow: boolean;
  readonly counter: { hits: number };
}

/** One section, which is a list of rules, for each script that has rules in the chain. */
export type Chain = Rule[][];

export type CountryOf = (ip: string) => Country | undefined;

/** A rule cannot be finished for this stanza, which must therefore not pass. */
export class CutOffError extends Error {
  override readonly name = "CutOffError";
}

/** `FILE:LINE`. */
export function showPlace({ file, line }: Place): string {
  return `${file}:${line}`;
}

/** Goes on at once if the value is there, as it is for nearly every stanza. */
export function andThen<Value, Result>(
  value: Awaitable<Value>,
  next: (value: Value) => Awaitable<Result>,
): Awaitable<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export const NO_ROSTER: Roster = { items: new Map(), pending: new Set() };
export const NO_FLAGS: Flags = new Map();

/** For rules that must change nothing outside the firewall. */
export const NO_EFFECTS: Effects = {
  send() {},
  reply() {},
  log() {},
  markUser() {},
  unsubscribeSender() {},
  emit() {},
};
