/** Errors in a form that crosses threads and keeps their kind. */

import { type ErrorCondition, type ErrorDetails, StanzaError } from "../../xmpp/stanza.ts";
import { messageOf } from "./log.ts";
import { OperatorError, UnavailableError } from "./messages.ts";

/** A thrown error, as plain data. */
export type Failure =
  | { readonly kind: "stanza"; readonly condition: ErrorCondition; readonly details: ErrorDetails }
  | { readonly kind: "unavailable" | "operator" | "fault"; readonly message: string };

/** How a job or question ended. */
export type Result = { readonly value?: unknown; readonly failure?: Failure };

/** Describes anything thrown. */
export function toFailure(error: unknown): Failure {
  if (error instanceof StanzaError) {
    return { kind: "stanza", condition: error.condition, details: error.details };
  }
  if (error instanceof UnavailableError) return { kind: "unavailable", message: error.message };
  if (error instanceof OperatorError) return { kind: "operator", message: error.message };
  return { kind: "fault", message: messageOf(error) };
}

/** Makes an error of the same kind again. */
export function toError(failure: Failure): Error {
  switch (failure.kind) {
    case "stanza":
      return new StanzaError(failure.condition, failure.details);
    case "unavailable":
      return new UnavailableError(failure.message);
    case "operator":
      return new OperatorError(failure.message);
    case "fault":
      return new Error(failure.message);
  }
}

/** The stack trace of anything thrown, for the log. */
export function traceOf(error: unknown): string {
  return error instanceof Error && error.stack ? error.stack : messageOf(error);
}
