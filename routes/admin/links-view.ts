import { html } from "hono/html";
import type { LinkStatus } from "../../actors/contract/mod.ts";
import type { Html } from "../muc-log/layout.ts";
import { framed, type Viewer } from "./frame.ts";
import { count, moment, table, tag, text } from "./parts.ts";

const TONES = { open: "good", connecting: "warn", waiting: "bad" } as const;

export function linksView(viewer: Viewer, links: readonly LinkStatus[]): string {
  const sorted = links.toSorted((one, other) => one.remote.localeCompare(other.remote));
  const content = table("Links", sorted, [
    { title: "Remote", style: "wide", cell: remoteOf },
    { title: "Local", cell: ({ local }) => text(local) },
    {
      title: "Direction",
      cell: ({ direction, bidirectional }) => bidirectional ? "both" : direction,
    },
    { title: "State", cell: ({ state }) => tag(state, TONES[state]) },
    { title: "Proof", cell: ({ proof }) => proof },
    { title: "Since (UTC)", cell: ({ since }) => moment(since) },
    { title: "Sent", style: "number", cell: ({ sent }) => count(sent) },
    { title: "Received", style: "number", cell: ({ received }) => count(received) },
    { title: "Queued", style: "number", cell: ({ queued }) => count(queued) },
  ], "No other server or component is linked now.");
  const description = "Connections to other servers and to components";
  return framed(viewer, { tab: "links", title: "Links", description, content });
}

function remoteOf({ remote, kind, ip, failure }: LinkStatus): Html {
  const note = failure ?? ip;
  return html`
    ${text(remote)} ${kind === "component" && tag(kind)}
    ${note && html`<div class="hint">${text(note)}</div>`}
  `;
}
