/** `deno task demo`: a server on loopback with invented rooms, gone again when it stops. */

import { Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../actors/contract/log.ts";
import { startCommunity } from "./community.ts";
import { LIVE_REMARKS } from "./scenes.ts";

const REMARK_EVERY_MS = 20_000;

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 to 65535");
}

const { port } = new Command("deno task demo")
  .option("--port <number>", "The HTTP port; 0 takes a free one", parsePort, 0)
  .parse(Deno.args, { from: "user" })
  .opts<{ port: number }>();

const community = await startCommunity(port).catch((error) => {
  console.error(messageOf(error));
  Deno.exit(1);
});
console.log(`The demo is at ${community.server.url("/muc_log/")}`);
console.log("Its rooms and people are invented. Ctrl+C stops it, and deletes its data.");

let remarks = 0;
const chatter = setInterval(() => {
  community.say(LIVE_REMARKS[remarks++ % LIVE_REMARKS.length]);
}, REMARK_EVERY_MS);

await new Promise<void>((resolve) => {
  Deno.addSignalListener("SIGINT", resolve);
  Deno.addSignalListener("SIGTERM", resolve);
});
clearInterval(chatter);
await community[Symbol.asyncDispose]();
Deno.exit(0);
