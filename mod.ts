/**
 * Tercet, an XMPP server for chat communities. Run this file for the command line; import it to
 * start a server from code or to declare a feature. A feature's worker also imports `serve` from
 * `@tercet/tercet/actor`.
 *
 * ```ts
 * import { startServer } from "@tercet/tercet";
 *
 * await using server = await startServer({ config: { hosts: ["example.org"] } });
 * await server.run(["user", "add", "ann@example.org", "--password", "correct horse"]);
 * ```
 *
 * @module
 */

// Workers import this file too, so the server itself is only ever imported dynamically.
import type { Feature } from "./actors/contract/mod.ts";
import type { RunningServer, ServerOptions } from "./cli/api.ts";

export * from "./actors/contract/mod.ts";
export type { CommandResult, ListenerAddress, RunningServer, ServerOptions } from "./cli/api.ts";
export type { LogRecord, LogSink } from "./router/config.ts";
export * from "./xmpp/element.ts";
export { bareOf, domainOf, type Jid, localOf, parseJid, resourceOf } from "./xmpp/jid.ts";
export { serialize } from "./xmpp/serialize.ts";
export * from "./xmpp/stanza.ts";

/**
 * Starts a server in this process, and resolves once all its ports listen. Rejects with an
 * `OperatorError` for a bad configuration, a port in use or a locked data directory.
 */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const { startEmbedded } = await import("./cli/embed.ts");
  return await startEmbedded(options);
}

/**
 * Runs the `tercet` command line, with `features` added to the built-in ones, and resolves with
 * the exit code.
 */
export async function runCli(
  argv: readonly string[],
  { features = [] }: { readonly features?: readonly Feature[] } = {},
): Promise<number> {
  const { main } = await import("./cli/main.ts");
  return await main(argv, features);
}

if (import.meta.main) Deno.exit(await runCli(Deno.args));
