/** What a feature's worker implements. The types follow from the feature's declaration. */

import type { Element } from "../../xmpp/element.ts";
import type { CommandRunner } from "./commands.ts";
import type { OptionsOf } from "./context.ts";
import type { Envelope, Outcome, Verdict } from "./envelope.ts";
import type { Feature } from "./feature.ts";
import type { Call, Topic } from "./messages.ts";
import type { SessionChange } from "./session.ts";
import type { Settings } from "./settings.ts";

/** A value, or a promise of it. */
export type Awaitable<Value> = Value | Promise<Value>;

/** Decides on a stanza. Throwing a `StanzaError` refuses it. */
export type Filter = (envelope: Envelope) => Awaitable<Verdict>;

/** What a handler can do with the stanza in its hands. */
export interface Handling {
  /** Sends an iq's result now, for when other stanzas must follow it. */
  reply(payload?: Element): void;
  /** Takes over answering an iq, as when it is forwarded to someone who will. */
  forwarded(): void;
  /**
   * Lets the sender's next stanza go, and counts this one as acknowledged. Call it before waiting
   * for anything outside the server.
   */
  release(): void;
}

/**
 * Takes a stanza. For an iq request, the return value is the payload of the result. Throwing a
 * `StanzaError` bounces the stanza. The sender's next stanza waits until the handler is done.
 */
export type Handler = (envelope: Envelope, handling: Handling) => Awaitable<Element | void>;

/** Learns what became of a stanza. */
export type Observer = (envelope: Envelope, outcome: Outcome) => Awaitable<void>;

/** Who made an HTTP request. Given to Hono's `fetch`, it becomes `c.env`. */
export interface HttpPeer {
  /** From `X-Forwarded-For` if the connection came from one of `trusted_proxies`. */
  readonly ip: string;
  /** The address is in `unlimited_networks`. */
  readonly unlimited: boolean;
  /** It reached us, or the trusted proxy, over TLS. */
  readonly secure: boolean;
}

type HookFunction<H> = H extends { stage: "handle" } ? Handler
  : H extends { stage: "observe" } ? Observer
  : Filter;

type AnswerFunction<C> = C extends Call<infer Request, infer Answer>
  ? (request: Request) => Awaitable<Answer>
  : never;

type ListenFunction<T> = T extends Topic<infer Payload> ? (payload: Payload) => Awaitable<void>
  : never;

type IfDeclared<F, Part extends string, Members> = F extends Record<Part, unknown>
  ? Record<Part, Members>
  : unknown;

/** The functions that any actor may have. */
export interface Lifecycle<F extends Feature = Feature> {
  /** Follows `context.sessions`, which is already up to date. */
  sessionChanged?(change: SessionChange): Awaitable<void>;
  /**
   * Prepares for new settings without using them. Throwing an `OperatorError` calls off the whole
   * reload. The function that it returns is run, between two stanzas, if every actor agreed.
   */
  reload?(next: Settings<OptionsOf<F>>): Awaitable<(() => void) | void>;
  /** Flushes before an orderly stop. Timers need no clearing. */
  stop?(): Awaitable<void>;
}

/**
 * One function for each hook, call, event and command that the feature declares. They start in
 * the order in which the router sent their jobs, and overlap whenever one waits.
 */
export type Actor<F extends Feature> =
  & Lifecycle<F>
  & IfDeclared<F, "hooks", { [Name in keyof F["hooks"]]: HookFunction<F["hooks"][Name]> }>
  & IfDeclared<F, "answers", { [Name in keyof F["answers"]]: AnswerFunction<F["answers"][Name]> }>
  & IfDeclared<F, "listens", { [Name in keyof F["listens"]]: ListenFunction<F["listens"][Name]> }>
  & IfDeclared<F, "commands", { [Name in keyof F["commands"]]: CommandRunner }>
  & IfDeclared<F, "http", (request: Request, peer: HttpPeer) => Awaitable<Response>>;
