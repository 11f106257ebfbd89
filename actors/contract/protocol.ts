/** What the router and an actor's worker say to each other. Features never see this. */

import type { Element } from "../../xmpp/element.ts";
import type { StreamErrorCondition } from "../../xmpp/stream-error.ts";
import type { HttpPeer } from "./actor.ts";
import type { CommandInput } from "./commands.ts";
import type { Envelope, Outcome } from "./envelope.ts";
import type { Failure, Result } from "./failure.ts";
import type { LogFields, LogLevel } from "./log.ts";
import type { Session, SessionChange } from "./session.ts";
import type { Settings } from "./settings.ts";

/** An HTTP request in a form that crosses threads. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: [string, string][];
  readonly body: ReadableStream<Uint8Array> | null;
  readonly peer: HttpPeer;
}

/** An HTTP response in a form that crosses threads. */
export interface HttpResponse {
  readonly status: number;
  readonly headers: [string, string][];
  readonly body: ReadableStream<Uint8Array> | null;
}

/** What the CLI parsed for a command. */
export type CommandCall = Omit<CommandInput, "print" | "warn">;

/** Work for an actor. `key` is the name under which the feature declared it. */
export type Job =
  | { readonly kind: "filter" | "handle"; readonly key: string; readonly envelope: Envelope }
  | {
    readonly kind: "observe";
    readonly key: string;
    readonly envelope: Envelope;
    readonly outcome: Outcome;
  }
  | { readonly kind: "answer" | "event"; readonly key: string; readonly payload: unknown }
  | { readonly kind: "command"; readonly key: string; readonly call: CommandCall }
  | { readonly kind: "http"; readonly request: HttpRequest }
  | { readonly kind: "session"; readonly change: SessionChange }
  | { readonly kind: "prepare"; readonly settings: Settings }
  | { readonly kind: "stop" };

/** What a job reports before it is done. */
export type Progress =
  | { readonly kind: "reply"; readonly payload?: Element }
  | { readonly kind: "forwarded" | "release" }
  | { readonly kind: "output"; readonly stream: "stdout" | "stderr"; readonly line: string };

/** The domains on which each of the feature's `calls` has somebody to answer it. */
export type Answerable = Readonly<Record<string, readonly string[]>>;

/** All that a worker needs to start. */
export interface Start {
  readonly settings: Settings;
  readonly answerable: Answerable;
  readonly memory: Map<string, unknown>;
  readonly sessions: readonly Session[];
}

/** From the router to a worker. */
export type ToActor =
  | { readonly type: "start"; readonly start: Start }
  | { readonly type: "store"; readonly port: MessagePort }
  | { readonly type: "job"; readonly id: number; readonly job: Job }
  | { readonly type: "answer"; readonly id: number; readonly result: Result }
  | { readonly type: "session"; readonly change: SessionChange }
  | { readonly type: "settings"; readonly settings: Settings; readonly answerable: Answerable }
  | { readonly type: "account-gone"; readonly jid: string }
  | { readonly type: "ping" };

/** What an actor asks of the router and waits for. */
export type Question =
  | { readonly kind: "route"; readonly stanza: Element }
  | { readonly kind: "write"; readonly jid: string; readonly stanzas: readonly Element[] }
  | { readonly kind: "request"; readonly stanza: Element; readonly timeoutMs: number }
  | {
    readonly kind: "call";
    readonly name: string;
    readonly payload: unknown;
    readonly domain?: string;
  }
  | { readonly kind: "emit"; readonly name: string; readonly payload: unknown }
  | { readonly kind: "account-exists" | "erase-account"; readonly jid: string };

/** What an actor tells the router without waiting. */
export type Instruction =
  | { readonly type: "send"; readonly stanza: Element }
  | { readonly type: "multicast"; readonly stanza: Element; readonly to: readonly string[] }
  | {
    readonly type: "presence";
    readonly jid: string;
    readonly session?: string;
    readonly presence?: Element;
  }
  | {
    readonly type: "disconnect";
    readonly jid: string;
    readonly condition: StreamErrorCondition;
    readonly text?: string;
    readonly spare?: string;
  };

/** A change to the state that the router keeps for an actor. */
export type StateChange =
  | { readonly type: "watch" | "unwatch"; readonly jid: string }
  | { readonly type: "suspend" | "resume"; readonly hook: string; readonly reloads: number }
  | { readonly type: "remember"; readonly key: string; readonly value: unknown }
  | { readonly type: "forget"; readonly key: string };

/** How far a job has come. */
export type JobReport =
  | { readonly type: "done"; readonly id: number; readonly result: Result }
  | { readonly type: "progress"; readonly id: number; readonly progress: Progress };

/** From a worker to the router. */
export type FromActor =
  | Instruction
  | StateChange
  | JobReport
  | { readonly type: "loaded" }
  | { readonly type: "pong" }
  | { readonly type: "ready"; readonly followsSessions: boolean }
  | { readonly type: "failed"; readonly failure: Failure }
  | { readonly type: "ask"; readonly id: number; readonly question: Question }
  | {
    readonly type: "log";
    readonly level: LogLevel;
    readonly message: string;
    readonly fields: LogFields;
  };
