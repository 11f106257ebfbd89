/** Waiting, but not for ever. */

const RETRY_DELAYS_MS = [100, 500, 2000, 10_000, 30_000];

/** Resolves with whether `work` ended in time. It goes on either way. */
export async function endsWithin(limitMs: number, work: Promise<unknown>): Promise<boolean> {
  const timeout = Promise.withResolvers<boolean>();
  const timer = setTimeout(() => timeout.resolve(false), limitMs);
  try {
    return await Promise.race([work.then(() => true), timeout.promise]);
  } finally {
    clearTimeout(timer);
  }
}

/** Rides out a restart of the storage, after which a page would otherwise be sent twice. */
export async function patiently<Result>(step: () => Promise<Result>): Promise<Result> {
  for (const delayMs of RETRY_DELAYS_MS) {
    try {
      return await step();
    } catch {
      await new Promise((resolve) => setTimeout(resolve, delayMs));
    }
  }
  return step();
}
