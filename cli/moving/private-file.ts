/** Writes a file that holds secrets: whole or not at all, and for its owner's eyes. */

import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";

const WRITE_CHARACTERS = 256 * 1024;

export async function writePrivateFile(
  target: string,
  parts: AsyncIterable<string> | Iterable<string>,
): Promise<void> {
  const partial = join(dirname(target), `.${crypto.randomUUID()}.partial`);
  try {
    const file = await open(partial, "ax", 0o600);
    try {
      let pending = "";
      for await (const part of parts) {
        pending += part;
        if (pending.length < WRITE_CHARACTERS) continue;
        await file.appendFile(pending);
        pending = "";
      }
      await file.appendFile(pending);
      await file.sync();
    } finally {
      await file.close();
    }
    await Deno.rename(partial, target);
  } catch (error) {
    await Deno.remove(partial).catch(() => {});
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`Cannot write "${target}": ${messageOf(error)}`);
  }
}
