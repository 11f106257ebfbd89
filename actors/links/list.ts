import { type CommandInput, type LinkStatus, listLinks } from "../contract/mod.ts";
import type { LinksContext } from "./feature.ts";

const HEADING = [
  "LOCAL",
  "DIR",
  "REMOTE",
  "STATE",
  "ADDRESS",
  "SENT",
  "RECEIVED",
  "QUEUED",
  "NOTES",
];

/** `tercet s2s list`. */
export async function list(context: LinksContext, input: CommandInput): Promise<void> {
  const links = await context.call(listLinks, {});
  links.sort((a, b) => a.remote.localeCompare(b.remote) || a.local.localeCompare(b.local));
  if (input.flags.json) return input.print(JSON.stringify(links, null, 2));
  if (links.length === 0) {
    return input.warn(context.settings.server.serving ? "No links" : "No links: Tercet is stopped");
  }
  const rows = [HEADING, ...links.map(rowOf)];
  const widths = HEADING.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows) {
    input.print(row.map((cell, column) => cell.padEnd(widths[column])).join("  ").trimEnd());
  }
}

function rowOf(link: LinkStatus): string[] {
  const notes = [
    link.kind === "component" ? "component" : link.proof,
    link.kind === "server" && link.bidirectional && "bidirectional",
    link.acknowledged && "acknowledged",
    link.failure && `last failed at ${link.failure}`,
  ];
  return [
    ...[link.local, link.direction, link.remote, link.state, link.ip ?? "-"],
    ...[link.sent, link.received, link.queued].map(String),
    notes.filter(Boolean).join(", "),
  ];
}
