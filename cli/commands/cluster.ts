import { clusterStatus, type NodeStatus } from "../../actors/contract/cluster.ts";
import { OperatorError } from "../../actors/contract/mod.ts";
import { loadConfig } from "../config/load.ts";
import { connect } from "../control/client.ts";
import { connectToSocket } from "../control/socket.ts";
import type { LocalCommand } from "../local-command.ts";

export const status: LocalCommand = {
  description: "List the nodes of the cluster, and the actors that each owns",
  flags: [{ name: "json", description: "Print JSON" }],
  async run({ source, flags, print, warn }) {
    const { config } = await loadConfig(source);
    const { data_path: dataPath, nats_url: bus } = config.options;
    if (!bus) throw new OperatorError("Cannot list the nodes: nats_url is not set");
    const socket = await connectToSocket(dataPath);
    if (!socket) throw new OperatorError(`Cannot list the nodes: none is running on "${dataPath}"`);
    socket.close();
    await using server = await connect(config, warn);
    const nodes = await server.call(clusterStatus, {}).catch((error) => {
      throw new OperatorError(`Cannot list the nodes: ${error.message}`);
    });
    if (nodes.length === 0) {
      throw new OperatorError("Cannot list the nodes: this one is not in the cluster just now");
    }
    for (const line of flags.json ? [JSON.stringify(nodes, null, 2)] : tableOf(nodes)) print(line);
  },
};

function tableOf(nodes: readonly NodeStatus[]): string[] {
  const rows = [["NODE", "HOST", "PID", "VERSION", "STATE", "SESSIONS", "OWNS"]];
  for (const { id, self, host, pid, version, phase, reachable, sessions, owns } of nodes) {
    const state = reachable ? phase : "unreachable";
    const name = self ? `${id}*` : `${id}`;
    rows.push([name, host, `${pid}`, version, state, `${sessions}`, owns.join(" ")]);
  }
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at])).join("  ").trimEnd());
}
