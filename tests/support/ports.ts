/** Ports for programs that have to be told theirs in advance. */

// Below the range from which the kernel serves port 0 and outgoing connections.
const FIRST_PORT = 10_000;
const PORT_COUNT = 22_000;

const handedOut = new Set<number>();

/** A loopback port that is free now, and that this process has not handed out before. */
export function freePort(): number {
  while (true) {
    const port = FIRST_PORT + Math.floor(Math.random() * PORT_COUNT);
    if (handedOut.has(port)) continue;
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      handedOut.add(port);
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}

/** Whether something takes connections on this loopback port. */
export async function isListening(port: number): Promise<boolean> {
  try {
    (await Deno.connect({ hostname: "127.0.0.1", port })).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.ConnectionRefused) return false;
    throw error;
  }
}
