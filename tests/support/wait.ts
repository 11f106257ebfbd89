/** Waiting on conditions. */

/** How long a test waits for anything. Generous, because the machine may be loaded. */
export const TIMEOUT_MS = 20_000;

const POLL_MS = 10;

type Truthy<Value> = Exclude<Value, false | null | undefined | 0 | "">;

/** Polls until `condition` gives a truthy value, and returns it. */
export async function until<Value>(
  condition: () => Value | Promise<Value>,
  what: string | (() => string) = String(condition),
  timeoutMs = TIMEOUT_MS,
): Promise<Truthy<Value>> {
  const deadline = Date.now() + timeoutMs;
  while (true) {
    const value = await condition();
    if (value) return value as Truthy<Value>;
    if (Date.now() > deadline) throw timedOut(what);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** Settles as `promise` does, or fails when that takes too long. */
export async function inTime<Value>(
  promise: Promise<Value>,
  what: string | (() => string),
  timeoutMs = TIMEOUT_MS,
): Promise<Value> {
  const expiry = Promise.withResolvers<never>();
  const timer = setTimeout(() => expiry.reject(timedOut(what)), timeoutMs);
  try {
    return await Promise.race([promise, expiry.promise]);
  } finally {
    clearTimeout(timer);
  }
}

function timedOut(what: string | (() => string)): Error {
  return new Error(`Timed out waiting for ${typeof what === "string" ? what : what()}`);
}
