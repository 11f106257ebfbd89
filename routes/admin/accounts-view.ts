import { html } from "hono/html";
import type { Disabled } from "../../actors/accounts/messages.ts";
import type { Session } from "../../actors/contract/mod.ts";
import type { Flag } from "../../actors/flags/messages.ts";
import type { Html } from "../muc-log/layout.ts";
import { framed, type Viewer } from "./frame.ts";
import {
  accountLink,
  choice,
  field,
  hostChoice,
  link,
  moment,
  pager,
  table,
  tag,
  text,
} from "./parts.ts";

export const SHOWN = ["all", "online", "flagged", "disabled"] as const;

/** Empty text matches all. */
export interface AccountFilter {
  readonly host: string;
  /** A part of the name. */
  readonly q: string;
  readonly flag: string;
  readonly show: typeof SHOWN[number];
  /** The last address of the page before. */
  readonly after: string;
}

export interface AccountRow {
  readonly jid: string;
  /** Unknown for a forum's account. */
  readonly created?: number;
  readonly disabled?: Disabled;
  readonly isAdmin: boolean;
  readonly flags: readonly (Flag & { readonly name: string })[];
  readonly sessions: readonly Session[];
}

export interface AccountList {
  readonly filter: AccountFilter;
  readonly rows: readonly AccountRow[];
  readonly next?: string;
  readonly isForum: boolean;
}

export function accountsView(viewer: Viewer, { filter, rows, next, isForum }: AccountList): string {
  const { host } = filter;
  const flagLink = (flag: string): Html =>
    html`<a class="tag warn" href="${link("accounts", { host, flag })}">${text(flag)}</a>`;
  const list = table("Accounts", rows, [
    {
      title: "Account",
      style: "name",
      cell: ({ jid }) => html`<a href="${accountLink(jid)}">${text(jid)}</a>`,
    },
    { title: "State", cell: stateOf },
    {
      title: "Flags",
      style: "wide",
      cell: ({ flags }) => flags.map(({ name }) => flagLink(name)),
    },
    { title: "Created (UTC)", cell: ({ created }) => created ? moment(created) : "" },
  ], "No account matches.");
  const pages = pager({
    "First page": filter.after && link("accounts", { ...filter, after: "" }),
    "Next page": next && link("accounts", { ...filter, after: next }),
  });
  const content = html`
    <form class="fields" action="accounts" role="search">
      ${field("Name", "q", filter.q, "search")} ${field("Flag", "flag", filter.flag)}
      ${choice("Show", "show", SHOWN, filter.show)} ${hostChoice(viewer.hosts, host)}
      <button class="button primary">Search</button>
    </form>
    ${list} ${pages}
  `;
  const description = isForum
    ? `The forum's members who are online or flagged on ${host}. Find others by their whole name.`
    : `Everyone with an account on ${host}`;
  return framed(viewer, { tab: "accounts", title: "Accounts", description, content });
}

export function stateOf({ disabled, sessions, isAdmin }: AccountRow): Html {
  const presence = sessions.length > 0 ? tag("online", "good") : tag("offline");
  return html`${disabled ? tag("disabled", "bad") : presence} ${isAdmin && tag("admin")}`;
}
