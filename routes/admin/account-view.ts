import { html } from "hono/html";
import type { AuditEvent } from "../../actors/audit/messages.ts";
import { domainOf, resourceOf } from "../../xmpp/jid.ts";
import type { Html } from "../muc-log/layout.ts";
import { type AccountRow, stateOf } from "./accounts-view.ts";
import { eventTable } from "./audit-view.ts";
import { framed, tokenField, type Viewer } from "./frame.ts";
import { type Column, field, link, moment, table, tag, text } from "./parts.ts";

export interface AccountDetails {
  readonly account: AccountRow;
  /** Absent where the audit log is off. */
  readonly events?: readonly AuditEvent[];
  /** The viewer may change it. */
  readonly governed: boolean;
  readonly hasFlags: boolean;
  readonly isForum: boolean;
}

/** Wraps controls in the form for an action, or hides them from a viewer who may not act. */
type ActionForm = (action: string, controls: Html) => Html;

export function accountView(viewer: Viewer, details: AccountDetails): string {
  const { account, events, governed, hasFlags } = details;
  const { jid, created } = account;
  const form: ActionForm = (action, controls) => {
    if (!governed) return html``;
    return html`
      <form class="fields" method="post" action="account">
        ${tokenField(viewer)}
        <input type="hidden" name="jid" value="${jid}">
        <input type="hidden" name="action" value="${action}">
        ${controls}
      </form>
    `;
  };
  const content = html`
    ${!governed &&
      html`<p class="notice">This is an admin where you are not, so you cannot change it.</p>`}
    ${hasFlags && flagsOf(account, form)} ${devicesOf(account, form)}
    <h2>Access</h2>
    ${accessOf(viewer, details, form)} ${events && eventsOf(jid, events)}
  `;
  const description = html`${stateOf(account)} ${
    created ? html`Created ${moment(created)} UTC` : ""
  }`;
  return framed(viewer, { tab: "accounts", title: jid, description, content });
}

function flagsOf({ flags }: AccountRow, form: ActionForm): Html {
  const removal = (name: string): Html =>
    html`
      <input type="hidden" name="flag" value="${name}">
      <button class="button" aria-label="Remove ${name}">Remove</button>
    `;
  const columns: Column<AccountRow["flags"][number]>[] = [
    { title: "Flag", cell: ({ name }) => tag(name, "warn") },
    {
      title: "Comment",
      style: "wide",
      cell: ({ comment, mark }) => text(comment ?? (mark && "Set by the firewall")),
    },
    { title: "Set (UTC)", cell: ({ when }) => moment(when * 1000) },
    { title: "Action", cell: ({ name }) => form("remove-flag", removal(name)) },
  ];
  const addition = html`
    <label>Flag <input name="flag" required maxlength="128"></label>
    ${field("Comment", "comment")}
    <button class="button primary">Add flag</button>
  `;
  return html`
    <h2>Flags</h2>
    ${table("Flags", flags, columns, "It has no flags.")} ${form("add-flag", addition)}
  `;
}

function devicesOf({ sessions }: AccountRow, form: ActionForm): Html {
  const rows = table("Devices", sessions, [
    { title: "Resource", style: "wide", cell: ({ jid }) => text(resourceOf(jid)) },
    { title: "IP address", cell: ({ ip }) => ip },
    { title: "Since (UTC)", cell: ({ since }) => moment(since) },
  ], "None is connected.");
  const button = html`<button class="button">Disconnect all</button>`;
  return html`<h2>Devices</h2>${rows} ${sessions.length > 0 && form("disconnect", button)}`;
}

function accessOf(viewer: Viewer, { account, isForum }: AccountDetails, form: ActionForm): Html {
  const { jid, disabled } = account;
  if (isForum) {
    return html`<p class="hint">The forum decides who can log in. Ban the member there.</p>`;
  }
  if (jid === viewer.jid) return html`<p class="hint">You cannot disable your own account.</p>`;
  if (disabled) {
    return html`
      <p class="hint">Disabled since ${moment(disabled.since)} UTC. ${text(disabled.reason)}</p>
      ${form("enable", html`<button class="button primary">Enable account</button>`)}
    `;
  }
  const controls = html`${
    field("Reason", "reason")
  } <button class="button danger">Disable account</button>`;
  return html`
    <p class="hint">A disabled account keeps its data, and cannot log in until it is enabled.</p>
    ${form("disable", controls)}
  `;
}

function eventsOf(user: string, events: readonly AuditEvent[]): Html {
  return html`
    <h2>Recent events</h2>
    ${eventTable(events)}
    <p class="actions pager">
      <a class="button" href="${link("audit", { host: domainOf(user), user })}">All its events</a>
    </p>
  `;
}
