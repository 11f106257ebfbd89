/** Enforces a feature's grant. Nothing that arrives on its port is trusted. */

import type { StoreGrant } from "../actors/contract/storage-calls.ts";
import { decodeKey, type Span, tablePrefix } from "../actors/contract/store-protocol.ts";

// deno-lint-ignore no-control-regex
const ENCODED_KEY = /^[\x1e-\xff]*$/;
const MALFORMED = "Cannot serve a malformed storage request";

/** Judges the requests of one feature. */
export class Access {
  readonly #feature: string;
  readonly #writable: ReadonlySet<string>;
  readonly #readable: ReadonlySet<string>;

  constructor({ feature, tables, reads }: StoreGrant) {
    const own = tables.filter((table) => table.feature === feature);
    this.#feature = feature;
    this.#writable = new Set(own.map(tablePrefix));
    this.#readable = new Set([...own, ...reads].map(tablePrefix));
  }

  /** Why this is not a `StoreOperation` that the feature may make, if it is not. */
  objection(operation: unknown): string | undefined {
    if (!Array.isArray(operation)) return MALFORMED;
    const [kind, subject, operand]: unknown[] = operation;
    switch (kind) {
      case "get":
        return isKey(operand) ? this.#tableObjection("read", subject) : MALFORMED;
      case "scan":
      case "page":
        return isSpan(operand) ? this.#tableObjection("read", subject) : MALFORMED;
      case "clear":
        return isSpan(operand) ? this.#tableObjection("write", subject) : MALFORMED;
      case "commit":
        return Array.isArray(subject) ? this.#commitObjection(subject) : MALFORMED;
      default:
        return MALFORMED;
    }
  }

  #commitObjection(changes: readonly unknown[]): string | undefined {
    for (const change of changes) {
      if (!Array.isArray(change)) return MALFORMED;
      const [kind, table, key, operand]: unknown[] = change;
      if (!isKey(key) || !isOperand(kind, operand)) return MALFORMED;
      const objection = this.#tableObjection(kind === "check" ? "read" : "write", table);
      if (objection) return objection;
    }
  }

  #tableObjection(action: "read" | "write", table: unknown): string | undefined {
    if (typeof table !== "string") return MALFORMED;
    if ((action === "read" ? this.#readable : this.#writable).has(table)) return undefined;
    const allowed = action === "read" ? '"tables" and "reads"' : '"tables"';
    return `Cannot ${action} table "${decodeKey(table).join(".")}": ` +
      `feature "${this.#feature}" may ${action} only its own ${allowed}`;
  }
}

function isKey(key: unknown): boolean {
  return typeof key === "string" && ENCODED_KEY.test(key);
}

function isOperand(kind: unknown, operand: unknown): boolean {
  if (operand === undefined) return kind === "remove" || kind === "check";
  if (typeof operand !== "string") return false;
  // Back ends frame records with line feeds, so one in a value could forge another record.
  return kind === "check" || (kind === "put" && !operand.includes("\n") && operand.isWellFormed());
}

function isSpan(span: unknown): boolean {
  const { start, end, reverse, limit } = (span ?? {}) as Partial<Span>;
  return isKey(start) && isKey(end) && typeof reverse === "boolean" &&
    typeof limit === "number" && limit >= 0 && Math.floor(limit) === limit;
}
