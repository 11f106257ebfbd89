/** Carries out the CLI's requests on a server in this process. */

import { type ActorStatus, OperatorError, type Permissions } from "../../actors/contract/mod.ts";
import type { Server } from "../../router/server.ts";
import { suggestion } from "../config/nearest.ts";
import { reportFailure } from "../errors.ts";
import type { Output } from "../stdio.ts";
import type { ControlRequest } from "./protocol.ts";

/** What requests act on. */
export type Target = Pick<Server, "actors" | "restartActor" | "runCommand">;

/** Resolves with the exit code; a failure is written to the output. */
export async function perform(
  request: Exclude<ControlRequest, { kind: "reload" }>,
  target: Target,
  output: Output,
): Promise<number> {
  try {
    switch (request.kind) {
      case "command":
        return await target.runCommand(request.words, request.input, output);
      case "actors": {
        const actors = target.actors();
        const lines = request.json ? [JSON.stringify(actors, null, 2)] : actorTable(actors);
        for (const line of lines) output("stdout", line);
        return 0;
      }
      case "restart":
        await restart(request.name, target);
        output("stderr", `Restarted ${request.name}`);
        return 0;
      default:
        throw new OperatorError("Cannot run the command: the server is of another version");
    }
  } catch (error) {
    return reportFailure(error, output);
  }
}

async function restart(name: string, target: Target): Promise<void> {
  const names = target.actors().map((actor) => actor.name);
  if (!names.includes(name)) {
    throw new OperatorError(`Cannot restart "${name}": no such actor${suggestion(name, names)}`);
  }
  await target.restartActor(name);
}

function actorTable(actors: readonly ActorStatus[]): string[] {
  const heading = ["NAME", "STATE", "RESTARTS", "QUEUE", "PERMISSIONS"];
  const rows = [heading];
  for (const { name, state, restarts, queue, permissions } of actors) {
    rows.push([name, state, String(restarts), String(queue), describe(permissions)]);
  }
  const widths = heading.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at])).join("  ").trimEnd());
}

function describe(permissions: Permissions): string {
  const granted: string[] = [];
  for (const [kind, scope] of Object.entries(permissions)) {
    if (scope === true) granted.push(`${kind}=*`);
    else if (scope?.length > 0) granted.push(`${kind}=${scope.join(",")}`);
  }
  return granted.join(" ") || "none";
}
