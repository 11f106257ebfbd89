/** Progress, counts and skipped records. */

import { printable } from "../../xmpp/printable.ts";
import type { Kind } from "./items.ts";

const PROGRESS_EVERY_MS = 2000;

interface Skipped {
  readonly what: string;
  readonly reason: string;
  count: number;
}

/** What an import or export has done so far. */
export class Report {
  readonly counts = new Map<Kind, number>();
  readonly #skipped = new Map<string, Skipped>();
  #shownAt = Date.now();

  constructor(private readonly showProgress: (line: string) => void) {}

  get skipped(): readonly Skipped[] {
    return [...this.#skipped.values()];
  }

  count(kind: Kind, more: number): void {
    if (more === 0) return;
    const total = (this.counts.get(kind) ?? 0) + more;
    this.counts.set(kind, total);
    if (Date.now() - this.#shownAt < PROGRESS_EVERY_MS) return;
    this.#shownAt = Date.now();
    const all = this.counts.values().reduce((sum, count) => sum + count);
    this.showProgress(`${all} records so far; now at ${kind} (${total})`);
  }

  /** Records of one place that are skipped for one reason share a line. */
  skip(what: string, reason: string, count = 1): void {
    const key = JSON.stringify([what, reason]);
    const known = this.#skipped.get(key);
    if (known) known.count += count;
    else this.#skipped.set(key, { what, reason, count });
  }

  lines(heading: string): string[] {
    const { skipped } = this;
    const total = skipped.reduce((sum, { count }) => sum + count, 0);
    return [
      ...skipped.map(({ what, reason, count }) =>
        printable(`Skipped ${what}${count > 1 ? ` (${count} records)` : ""}: ${reason}`)
      ),
      `${heading}:`,
      ...Array.from(this.counts, ([kind, count]) => `${String(count).padStart(9)}  ${kind}`),
      `${String(total).padStart(9)}  skipped`,
    ];
  }

  toJSON(): object {
    return { counts: Object.fromEntries(this.counts), skipped: this.skipped };
  }
}
