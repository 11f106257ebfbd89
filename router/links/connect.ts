import { connect, type Socket } from "node:net";
import { Timer } from "../timers.ts";
import { LinkFailure } from "./failure.ts";

/** How long an address has to itself before the next is tried beside it (RFC 8305 §5). */
const HEAD_START_MS = 250;

const KEEP_ALIVE_MS = 60_000;

/** Has the kernel notice a peer that has vanished, and keeps a quiet link open through NAT. */
export function keepAlive(socket: Socket): void {
  socket.setKeepAlive(true, KEEP_ALIVE_MS);
}

/** An address and port as people write them. */
export function showAddress(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Connects to whichever of one or more addresses answers first. */
export function connectToAny(
  addresses: readonly string[],
  port: number,
  signal: AbortSignal,
): Promise<Socket> {
  const { promise, resolve, reject } = Promise.withResolvers<Socket>();
  const untried = [...addresses];
  const trying = new Set<Socket>();
  const problems: string[] = [];
  const headStart = new Timer();

  function settle(outcome: Socket | LinkFailure): void {
    headStart.clear();
    untried.length = 0;
    signal.removeEventListener("abort", giveUp);
    for (const socket of trying) if (socket !== outcome) socket.destroy();
    trying.clear();
    if (outcome instanceof LinkFailure) reject(outcome);
    else resolve(outcome);
  }

  function giveUp(): void {
    const places = addresses.map((host) => showAddress(host, port)).join(", ");
    settle(new LinkFailure("connect", `no answer from ${places}`, "remote-server-timeout"));
  }

  function tryNext(): void {
    const host = untried.shift();
    if (host === undefined) return;
    const socket = connect({ host, port });
    trying.add(socket);
    headStart.set(HEAD_START_MS, tryNext);
    socket.once("connect", () => settle(socket));
    socket.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      if (!trying.delete(socket)) return;
      const problem = code === "ECONNREFUSED" ? "refused the connection" : code ?? message;
      problems.push(`${showAddress(host, port)} ${problem}`);
      tryNext();
      if (trying.size === 0) settle(new LinkFailure("connect", problems.join(", ")));
    });
  }

  signal.addEventListener("abort", giveUp);
  if (signal.aborted) giveUp();
  else tryNext();
  return promise;
}
