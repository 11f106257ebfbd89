/** Whether the ports answer or, with the server stopped, are free. Only seen from this machine. */

import { messageOf } from "../../actors/contract/mod.ts";
import type { Layout } from "../../router/layout.ts";
import { bindingsOf } from "../../router/net/listeners.ts";
import { connectToSocket } from "../control/socket.ts";
import { error, type Finding, ok } from "./finding.ts";

const WILDCARDS: Readonly<Record<string, string>> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export async function checkPorts({ options, domains }: Layout): Promise<Finding[]> {
  using running = await connectToSocket(options.data_path);
  const hasComponents = domains.values().some(({ kind }) => kind === "component");
  const findings: Finding[] = [];
  for (const option of Object.keys(options)) {
    if (!option.endsWith("_ports") || options[option] === undefined) continue;
    if (option === "component_ports" && !hasComponents) continue;
    const { ports, interfaces } = bindingsOf(option.replace(/_ports$/, ""), options);
    // The server too does without IPv6 where it has a choice and the machine has none.
    const usable = interfaces.filter((at) =>
      !at.includes(":") || interfaces.length < 2 || hasIpv6()
    );
    for (const port of ports.filter((port) => port !== 0)) {
      for (const hostname of usable) {
        const place = `${hostname} port ${port} (${option})`;
        findings.push(await (running ? answers : isFree)({ hostname, port }, place));
      }
    }
  }
  return findings;
}

interface Address {
  readonly hostname: string;
  readonly port: number;
}

async function answers({ hostname, port }: Address, place: string): Promise<Finding> {
  try {
    (await Deno.connect({ hostname: WILDCARDS[hostname] ?? hostname, port })).close();
    return ok(`${place} answers`);
  } catch {
    return error(`${place} does not answer`, "Restart the server; a reload does not open ports");
  }
}

function isFree(address: Address, place: string): Finding {
  try {
    Deno.listen(address).close();
    return ok(`${place} is free`);
  } catch (cause) {
    if (cause instanceof Deno.errors.AddrInUse) {
      const remedy =
        `Stop the program that "ss -ltnp" shows on port ${address.port}, or use another`;
      return error(`${place} is in use`, remedy);
    }
    const remedy = cause instanceof Deno.errors.PermissionDenied
      ? "Use a port from 1024 up, or give the service CAP_NET_BIND_SERVICE"
      : "Name an address of this machine in interfaces";
    return error(`${place} cannot be opened: ${messageOf(cause)}`, remedy);
  }
}

function hasIpv6(): boolean {
  return Deno.networkInterfaces().some(({ family }) => family === "IPv6");
}
