/**
 * Typed names for what features say to each other. A feature exports its own from its
 * `messages.ts`, the only file of it that another feature may import.
 *
 * Everything that they carry crosses a worker boundary, so it must be plain data.
 */

/** A question that one feature answers. */
export interface Call<Request, Answer> {
  readonly name: string;
  /** Never set; it carries the types. */
  readonly types?: { request: Request; answer: Answer };
}

/** A fact that any number of features listen for. */
export interface Topic<Payload> {
  readonly name: string;
  /** Never set; it carries the type. */
  readonly payload?: Payload;
  /** Set by {@link whileRunning}. */
  readonly wakes?: false;
}

/** A value that a filter attaches to a stanza's envelope for the hooks after it. */
export interface Note<Value> {
  readonly name: string;
  /** Never set; it carries the type. */
  readonly value?: Value;
}

/** Names a call. By convention the name is `feature.verb`. */
export function defineCall<Request, Answer = void>(name: string): Call<Request, Answer> {
  return { name };
}

/** Names an event. By convention the name is `feature.what-happened`. */
export function defineTopic<Payload>(name: string): Topic<Payload> {
  return { name };
}

/** For `listens`: the event does not start an idle actor, which has no cache to keep current. */
export function whileRunning<Payload>(topic: Topic<Payload>): Topic<Payload> {
  return { ...topic, wakes: false };
}

/** Names an envelope note. */
export function defineNote<Value>(name: string): Note<Value> {
  return { name };
}

/** A call or hook could not be served now: the actor or the storage is down, or overloaded. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";
}

/** The operator must mend something. The message is shown as it is, without a stack trace. */
export class OperatorError extends Error {
  override readonly name = "OperatorError";
}
