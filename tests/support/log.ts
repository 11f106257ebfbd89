/** A test server's log. */

import { AssertionError } from "node:assert";
import type { LogRecord } from "../../router/config.ts";
import { until } from "./wait.ts";

/** Looked for in a record's line: `level source: message {fields as JSON}`. */
export type LogPattern = string | RegExp;

export class TestLog {
  readonly records: LogRecord[] = [];
  readonly #allowed: LogPattern[] = [];
  readonly #expected = new Set<LogRecord>();

  readonly add = (record: LogRecord): void => {
    this.records.push(record);
    if (Deno.env.get("TERCET_TEST_LOG")) console.log(lineOf(record));
  };

  allow(...patterns: LogPattern[]): void {
    this.#allowed.push(...patterns);
  }

  async expect(pattern: LogPattern): Promise<LogRecord> {
    const record = await until(
      () => this.records.find((record) => !this.#expected.has(record) && fits(record, pattern)),
      () => `the log to have ${pattern}; it ends:\n${linesOf(this.records.slice(-20))}`,
    );
    this.#expected.add(record);
    return record;
  }

  assertNoSurprises(): void {
    const errors = this.records.filter((record) =>
      record.level === "error" && !this.#expected.has(record) &&
      !this.#allowed.some((pattern) => fits(record, pattern))
    );
    if (errors.length === 0) return;
    const advice = "see allowErrors and expectLog";
    throw new AssertionError({
      message: `The server logged errors that no test expected (${advice}):\n${linesOf(errors)}`,
    });
  }
}

function lineOf({ level, source, message, fields }: LogRecord): string {
  return `${level} ${source}: ${message} ${JSON.stringify(fields)}`;
}

function linesOf(records: LogRecord[]): string {
  return records.map(lineOf).join("\n");
}

function fits(record: LogRecord, pattern: LogPattern): boolean {
  const line = lineOf(record);
  return typeof pattern === "string" ? line.includes(pattern) : line.search(pattern) >= 0;
}
