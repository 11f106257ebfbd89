/** The CLI's way to a server: the running one, or else one that it starts without ports. */

import { OperatorError } from "../../actors/contract/mod.ts";
import type { Config, LogRecord } from "../../router/config.ts";
import type { Server } from "../../router/server.ts";
import { formatText } from "../log.ts";
import type { Output } from "../stdio.ts";
import { type Caller, callThrough } from "./calls.ts";
import { pause, tryLock } from "./lock.ts";
import { perform } from "./perform.ts";
import { type ControlReply, type ControlRequest, JsonLines } from "./protocol.ts";
import { connectToSocket, socketFolder } from "./socket.ts";

const PATIENCE_MS = 120_000;
const NOTICE_AFTER_MS = 10_000;
const ROOT = 0;

type Link = JsonLines<ControlReply, ControlRequest>;

/** Has a request carried out, and resolves with the exit code. */
export async function submit(
  request: ControlRequest,
  config: Config,
  output: Output,
): Promise<number> {
  using access = await reach(config.options.data_path, output);
  if (access instanceof JsonLines) return await askServer(access, request, output);
  return await performAlone(request, config, output);
}

/** For a command that makes features' calls. */
export async function connect(config: Config, warn: (line: string) => void): Promise<Caller> {
  const output: Output = (_stream, line) => warn(line);
  const access = await reach(config.options.data_path, output);
  if (access instanceof JsonLines) return callThrough(access);
  try {
    const server = await startWithoutPorts(config, output);
    return {
      call: (call, request, domain) => server.call(call, request, domain),
      async [Symbol.asyncDispose]() {
        using _released = access;
        await server.stop("The command ended");
      },
    };
  } catch (error) {
    access[Symbol.dispose]();
    throw error;
  }
}

/** A link to a server that is ready, or else the data lock. */
async function reach(dataPath: string, output: Output): Promise<Link | Disposable> {
  const deadline = Date.now() + PATIENCE_MS;
  const notice = setTimeout(() => {
    output("stderr", `Waiting for the server or command that is using "${dataPath}"`);
  }, NOTICE_AFTER_MS);
  try {
    while (Date.now() < deadline) {
      const link = await greetedLink(dataPath, deadline);
      if (link) return link;
      await refuseOtherUsersData(dataPath);
      const lock = await tryLock(dataPath);
      if (lock) return lock;
      await pause();
    }
  } finally {
    clearTimeout(notice);
  }
  throw new OperatorError(
    `Cannot run the command: "${dataPath}" is locked by a process that did not answer ` +
      `within ${PATIENCE_MS / 1000} s`,
  );
}

async function greetedLink(dataPath: string, deadline: number): Promise<Link | undefined> {
  const connection = await connectToSocket(dataPath);
  if (!connection) return undefined;
  const link: Link = new JsonLines(connection);
  const timer = setTimeout(() => link.close(), deadline - Date.now());
  const greeting = await link.receive();
  clearTimeout(timer);
  if (greeting?.kind === "ready") return link;
  link.close();
  return undefined;
}

/** Files that root made in the data directory would stop the server's next start. */
async function refuseOtherUsersData(dataPath: string): Promise<void> {
  const info = await Deno.stat(socketFolder(dataPath))
    // Before the first start there is no socket folder, but systemd has made the directory.
    .catch(() => Deno.uid() === ROOT ? Deno.stat(dataPath) : undefined)
    .catch(() => undefined);
  const serverUser = info?.uid;
  if (serverUser === undefined || serverUser === Deno.uid()) return;
  throw new OperatorError(
    `Cannot open "${dataPath}" while the server is stopped: it belongs to user ${serverUser}; ` +
      "run the command as that user",
  );
}

async function askServer(link: Link, request: ControlRequest, output: Output): Promise<number> {
  link.send(request);
  for (let reply = await link.receive(); reply; reply = await link.receive()) {
    if (reply.kind === "exit") return reply.code;
    if (reply.kind === "line") output(reply.stream, reply.line);
  }
  throw new OperatorError(
    "Lost the connection to the server before the command ended; it may have taken effect",
  );
}

async function performAlone(
  request: ControlRequest,
  config: Config,
  output: Output,
): Promise<number> {
  const stopped = `no server is running on "${config.options.data_path}"`;
  if (request.kind === "restart") {
    throw new OperatorError(`Cannot restart "${request.name}": ${stopped}`);
  }
  if (request.kind === "reload") {
    throw new OperatorError(`Cannot reload: the configuration is valid, but ${stopped}`);
  }
  if (request.kind === "actors") output("stderr", `These would be the actors; ${stopped}`);
  const server = await startWithoutPorts(config, output);
  try {
    return await perform(request, server, output);
  } finally {
    await server.stop("The command ended");
  }
}

async function startWithoutPorts(config: Config, output: Output): Promise<Server> {
  const log = (record: LogRecord): void => {
    if (record.level === "warn" || record.level === "error") output("stderr", formatText(record));
  };
  const { Server } = await import("../../router/server.ts");
  return await Server.start(config, { serving: false, log });
}
