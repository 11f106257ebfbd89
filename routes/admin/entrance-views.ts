/** The pages that need no login: the form for it, and errors. */

import { html } from "hono/html";
import { type Html, layout } from "../muc-log/layout.ts";
import type { Problem } from "../problem.ts";
import { icon, noticeOf } from "./frame.ts";
import { text } from "./parts.ts";

export interface LoginForm {
  /** The page to go on to. */
  readonly next: string;
  readonly address?: string;
  readonly refusal?: string;
}

export function loginView({ next, address, refusal }: LoginForm): string {
  const content = html`
    <form class="card login" method="post" action="login">
      <h1>Log in</h1>
      <p class="description">Use the account that you chat with.</p>
      ${refusal && noticeOf({ success: false, text: refusal })}
      <input type="hidden" name="next" value="${next}">
      <label>Address <input name="address" value="${address}" placeholder="you@example.org"
        autocomplete="username" autocapitalize="none" spellcheck="false" required autofocus></label>
      <label>Password <input name="password" type="password" autocomplete="current-password"
        required></label>
      <button class="button primary">Log in</button>
    </form>
  `;
  return bare("Log in", "./", content);
}

export function errorView({ status, title, message }: Problem, root: string): string {
  const content = html`
    <div class="empty">
      <p class="status">${status}</p>
      <h1>${title}</h1>
      <p>${text(message)}</p>
      <p class="actions"><a class="button primary" href="${root}">Go to the start</a></p>
    </div>
  `;
  return bare(title, root, content);
}

function bare(title: string, root: string, content: Html): string {
  const bar = html`<a class="home" href="${root}">Tercet admin</a>`;
  return layout(`${title} · Tercet admin`, root, html``, content, { bar, head: icon(root) });
}
