/** All that a test needs to start a server and talk to it. See docs/testing.md. */

export { Client } from "./client.ts";
export { type CommandResult, PROJECT, runCommand, TERCET } from "./command.ts";
export type { LinkOptions, Transport } from "./link.ts";
export { uniqueName } from "./names.ts";
export { ABSENT, assertMatches, matches, type Pattern } from "./pattern.ts";
export { freePort, isListening } from "./ports.ts";
export * from "./server.ts";
export { RawStream } from "./stream.ts";
export { inTime, TIMEOUT_MS, until } from "./wait.ts";
export { escapeXml, parseXml, showXml } from "./xml.ts";
