/** Taking the data lock, which CLI commands hold for a moment when no server runs. */

import { setTimeout as sleep } from "node:timers/promises";
import { DataDirectoryLocked, lockDataDirectory } from "../../storage/lock.ts";
import { connectToSocket } from "./socket.ts";

const SERVER_PATIENCE_MS = 30_000;

/** The lock, or `undefined` if someone else has it. */
export async function tryLock(dataPath: string): Promise<Disposable | undefined> {
  try {
    return await lockDataDirectory(dataPath);
  } catch (error) {
    if (error instanceof DataDirectoryLocked) return undefined;
    throw error;
  }
}

/** Waits before the next try, for a time that differs between rivals. */
export function pause(): Promise<void> {
  return sleep(40 + Math.random() * 80);
}

/** Waits for a command or a stopping server to let go, but fails at once if a server listens. */
export async function lockForServer(dataPath: string): Promise<Disposable> {
  const deadline = Date.now() + SERVER_PATIENCE_MS;
  while (true) {
    try {
      return await lockDataDirectory(dataPath);
    } catch (error) {
      if (!(error instanceof DataDirectoryLocked)) throw error;
      const rival = await connectToSocket(dataPath);
      rival?.close();
      if (rival || Date.now() > deadline) throw error;
    }
    await pause();
  }
}
