/** The control socket's place in the data directory. */

import { join } from "node:path";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";

const SOCKET_NAME = "control.sock";

/** What fits in a Unix socket address, on macOS as on Linux. */
const LONGEST_PATH_BYTES = 100;

/** The socket has a folder to itself, because it is open to all until its own mode is set. */
export function socketFolder(dataPath: string): string {
  return join(dataPath, "run");
}

/** Listens, in place of any socket that a killed server left. The caller holds the data lock. */
export async function listenOnSocket(dataPath: string): Promise<Deno.Listener> {
  const folder = socketFolder(dataPath);
  try {
    await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
    await Deno.chmod(folder, 0o700);
    await removeSocket(dataPath);
    return await withShortPath(folder, (path) => Deno.listen({ transport: "unix", path }));
  } catch (error) {
    throw new OperatorError(`Cannot open the control socket in "${folder}": ${messageOf(error)}`);
  }
}

/** Connects, or resolves with `undefined` if no server listens. */
export async function connectToSocket(dataPath: string): Promise<Deno.Conn | undefined> {
  const folder = socketFolder(dataPath);
  try {
    return await withShortPath(folder, (path) => Deno.connect({ transport: "unix", path }));
  } catch (error) {
    const { NotFound, NotADirectory, ConnectionRefused, ConnectionReset, WouldBlock } = Deno.errors;
    const absent = [NotFound, NotADirectory, ConnectionRefused, ConnectionReset, WouldBlock];
    if (absent.some((kind) => error instanceof kind)) return undefined;
    const reason = error instanceof Deno.errors.PermissionDenied
      ? "permission denied; run the command as the user that runs the server"
      : messageOf(error);
    throw new OperatorError(`Cannot reach the control socket in "${folder}": ${reason}`);
  }
}

/** Removes the socket's file, if there is one. */
export async function removeSocket(dataPath: string): Promise<void> {
  try {
    await Deno.remove(join(socketFolder(dataPath), SOCKET_NAME));
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Reaches a socket whose path is too long through a link in a private temporary folder. */
async function withShortPath<Result>(
  folder: string,
  use: (path: string) => Result | Promise<Result>,
): Promise<Result> {
  const path = join(folder, SOCKET_NAME);
  if (new TextEncoder().encode(path).length <= LONGEST_PATH_BYTES) return await use(path);
  // Not TMPDIR, which may be just as long.
  const temporary = await Deno.makeTempDir({ dir: "/tmp", prefix: "tercet-" });
  const link = join(temporary, "run");
  try {
    await Deno.symlink(folder, link);
    return await use(join(link, SOCKET_NAME));
  } finally {
    await Deno.remove(temporary, { recursive: true });
  }
}
