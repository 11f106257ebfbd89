/** Commits numbered writes for ever, and prints the outcome of each. */

import { KvBackend } from "../../storage/kv/backend.ts";
import { lockDataDirectory } from "../../storage/lock.ts";
import { quiet, seeded } from "./support.ts";

/** The writes of one commit. Every eighth is too large for one KV commit. */
export function numberedWrites(number: number) {
  const random = seeded(number);
  const writes = new Map([["last", String(number)]]);
  for (let count = 0; count < 30; count++) {
    writes.set(`key${random(400)}`, random(5) ? `${number} `.repeat(1 + random(100)) : undefined);
  }
  if (number % 8 === 0) writes.set(`big${random(2)}`, String(number).padEnd(1_700_000, "x"));
  return writes;
}

if (import.meta.main) {
  using _lock = await lockDataDirectory(Deno.args[0]);
  const backend = await KvBackend.open(Deno.args[0], quiet, { size: 50_000, delayMs: 100 });
  while (true) {
    const number = Number(await backend.get("last") ?? 0) + 1;
    console.log(
      await backend.commit(numberedWrites(number)).then(() => `${number}`, () => "failed"),
    );
  }
}
