/** What the rigged server's main thread tells the saboteur in each worker. */

export const CHANNEL = "tercet-faults";

/**
 * - `refuse`: commits fail
 * - `mislead`: commits are applied, and then reported as failed
 * - `blind`: reads and commits fail
 */
export type Breakage = "refuse" | "mislead" | "blind";

export type Order =
  | { kind: "crash" | "stall"; actor: string; skip: number }
  | { kind: "break"; actor: "storage"; how?: Breakage; once?: boolean }
  | { kind: "weigh"; actor: string };

/** Bytes that a thread holds after a full collection. */
export function heapBytes(): number {
  (globalThis as unknown as { gc(): void }).gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}
