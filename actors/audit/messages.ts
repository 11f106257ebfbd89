/** How any feature writes to the audit log, and reads it. */

import { defineCall, defineTopic } from "../contract/mod.ts";

/** Something that an operator may later want to look up. It holds no secret and no message text. */
export interface AuditReport {
  /** Lower-case words with hyphens, as in `authentication-failure`. */
  readonly type: string;
  /** The reporting feature. The log shows it as `mod_NAME`. */
  readonly source: string;
  /** The bare JID of the local account concerned. Without it, the event is host-wide. */
  readonly user?: string;
  /** A local domain; a service stands for its host. Default: that of `user`, or else every host. */
  readonly host?: string;
  /** The peer's full address. The log truncates it as configured, and finds its country. */
  readonly ip?: string;
  readonly session?: AuditSession;
  /** For the Note column. */
  readonly note?: string;
  readonly details?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** In Unix milliseconds. Default: now. */
  readonly time?: number;
}

/** The connection on which an event happened. */
export interface AuditSession {
  readonly id: string;
  /** As in `c2s`, `s2sin` or `s2sout`. */
  readonly type: string;
  /** Which device or program it is. */
  readonly client?: string;
}

/** An entry of the log. */
export interface AuditEvent extends AuditReport {
  readonly id: string;
  readonly time: number;
  readonly host: string;
  /** As shown, with `mod_`. */
  readonly source: string;
  /** An address or a network. */
  readonly ip?: string;
  readonly location?: {
    readonly country: string;
    readonly continent?: string;
    readonly name?: string;
  };
}

/** Records an event: `context.emit(audited, { type, source })`. It needs no declaration. */
export const audited = defineTopic<AuditReport>("audit.reported");

/** Which entries to read. Every field that is given must match. */
export interface AuditQuery {
  readonly host?: string;
  /** A normalised bare JID. */
  readonly user?: string;
  readonly type?: string;
  /** Only host-wide events, or only those of accounts. */
  readonly scope?: "host" | "users";
  /** From this time on. */
  readonly since?: number;
  /** Before this time. */
  readonly until?: number;
  readonly limit: number;
  /** The `next` of an earlier page. */
  readonly cursor?: string;
}

/** Entries, newest first. `next` is absent on the last page. */
export interface AuditPage {
  readonly events: readonly AuditEvent[];
  readonly next?: string;
}

/** Reads a page of at most 1,000 entries. */
export const queryAudit = defineCall<AuditQuery, AuditPage>("audit.query");

/** An entry of another log. Its `id` there makes a repeated import add nothing. */
export type ImportedAuditEvent = Omit<AuditEvent, "id"> & { readonly id?: string };

/**
 * Stores entries as they are, but that addresses are truncated as configured. Answers with how
 * many were new. Expiry and the quota apply to them as to any other.
 */
export const importAudit = defineCall<{ events: readonly ImportedAuditEvent[] }, { added: number }>(
  "audit.import",
);
