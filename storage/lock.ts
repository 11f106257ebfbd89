/** Keeps two processes from sharing a data directory. */

import { messageOf } from "../actors/contract/log.ts";
import { OperatorError } from "../actors/contract/messages.ts";

/** Another server, or a command, is using the data directory. */
export class DataDirectoryLocked extends OperatorError {}

/**
 * Creates the directory if need be, and locks it until the result is disposed of. The lock is the
 * operating system's, so it ends with the process, however that ends.
 */
export async function lockDataDirectory(path: string): Promise<Disposable> {
  let file: Deno.FsFile | undefined;
  try {
    await Deno.mkdir(path, { recursive: true, mode: 0o700 });
    file = await Deno.open(`${path}/lock`, { create: true, write: true, mode: 0o600 });
    if (await file.tryLock(true)) return file;
  } catch (error) {
    file?.close();
    throw new OperatorError(`Cannot use the data directory "${path}": ${messageOf(error)}`);
  }
  file.close();
  throw new DataDirectoryLocked(
    `Cannot use the data directory "${path}": another Tercet process has it locked; ` +
      "stop that one, or set another data_path",
  );
}
