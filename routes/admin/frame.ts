/** What all pages behind the login have in common. */

import { html } from "hono/html";
import { type Html, layout } from "../muc-log/layout.ts";
import { text } from "./parts.ts";

/** How an action went. */
export interface Notice {
  readonly success: boolean;
  readonly text: string;
}

/** The admin who is looking. */
export interface Viewer {
  readonly jid: string;
  readonly hosts: readonly string[];
  readonly formToken: string;
  readonly notice?: Notice;
}

const TABS = {
  "./": "Health",
  accounts: "Accounts",
  audit: "Audit log",
  firewall: "Firewall",
  links: "Links",
};

export interface Page {
  readonly tab: keyof typeof TABS;
  readonly title: string;
  readonly description: Html | string;
  readonly content: Html;
}

export function framed(viewer: Viewer, { tab, title, description, content }: Page): string {
  const bar = html`
    <a class="home" href="./">Tercet admin</a>
    <form class="viewer" method="post" action="logout">
      ${tokenField(viewer)} ${text(viewer.jid)}
      <button class="button">Log out</button>
    </form>
  `;
  const tabs = Object.entries(TABS).map(([href, name]) =>
    href === tab
      ? html`<a href="${href}" aria-current="page">${name}</a>`
      : html`<a href="${href}">${name}</a>`
  );
  const header = html`
    <h1>${text(title)}</h1>
    <p class="description">${description}</p>
    <nav class="tabs" aria-label="Admin pages">${tabs}</nav>
  `;
  const main = html`${viewer.notice && noticeOf(viewer.notice)}${content}`;
  return layout(`${title} · Tercet admin`, "./", header, main, { bar, head: icon("./") });
}

export function icon(root: string): Html {
  return html`<link rel="icon" href="${root}@static/icon.svg">`;
}

export function noticeOf(notice: Notice): Html {
  const [tone, role] = notice.success ? ["good", "status"] : ["bad", "alert"];
  return html`<p class="notice ${tone}" role="${role}">${text(notice.text)}</p>`;
}

/** Every form that changes something needs it. */
export function tokenField({ formToken }: Viewer): Html {
  return html`<input type="hidden" name="token" value="${formToken}">`;
}
