import { html } from "hono/html";
import type { AuditEvent, AuditPage } from "../../actors/audit/messages.ts";
import type { Html } from "../muc-log/layout.ts";
import { framed, type Viewer } from "./frame.ts";
import {
  accountLink,
  empty,
  field,
  hostChoice,
  link,
  moment,
  pager,
  table,
  text,
  type Tone,
} from "./parts.ts";

/** As typed. Empty text matches all. */
export interface AuditFilter {
  readonly host: string;
  readonly user: string;
  readonly type: string;
  readonly since: string;
  readonly until: string;
  readonly cursor: string;
}

/** `page` is absent where the log is off. */
export function auditView(viewer: Viewer, filter: AuditFilter, page?: AuditPage): string {
  const { user, host } = filter;
  const pages = pager({
    "Open the account": user && accountLink(user.includes("@") ? user : `${user}@${host}`),
    Newest: filter.cursor && link("audit", { ...filter, cursor: "" }),
    Older: page?.next && link("audit", { ...filter, cursor: page.next }),
  });
  const content = html`
    <form class="fields" action="audit" role="search">
      ${field("Account", "user", filter.user)} ${field("Event", "type", filter.type)}
      ${field("From", "since", filter.since, "date")} ${field("To", "until", filter.until, "date")}
      ${hostChoice(viewer.hosts, filter.host)}
      <button class="button primary">Filter</button>
    </form>
    ${page ? eventTable(page.events) : empty("The audit log is off on this host.")} ${pages}
  `;
  const description = `What happened on ${filter.host}, newest first`;
  return framed(viewer, { tab: "audit", title: "Audit log", description, content });
}

/** An event's type and account link to the log of just those. */
export function eventTable(events: readonly AuditEvent[]): Html {
  return table("Events", events, [
    { title: "Time (UTC)", cell: ({ time }) => moment(time) },
    {
      title: "Event",
      cell: ({ host, type }) =>
        html`<a class="tag ${toneOf(type)}" href="${link("audit", { host, type })}">${
          text(type)
        }</a>`,
    },
    {
      title: "Account",
      style: "name",
      cell: ({ host, user }) =>
        user && html`<a href="${link("audit", { host, user })}">${text(user)}</a>`,
    },
    {
      title: "IP address",
      cell: ({ ip, location }) => text([ip, location?.country].filter(Boolean).join(" ")),
    },
    { title: "Note", style: "wide", cell: ({ note }) => text(note) },
  ], "No event matches.");
}

function toneOf(type: string): Tone {
  if (/-(failure|failed|refused|crashed)$/.test(type)) return "bad";
  return /^abuse-|-(disabled|flag-added)$/.test(type) ? "warn" : "plain";
}
