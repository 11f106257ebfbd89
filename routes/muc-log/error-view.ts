/** The page for an error. */

import { html } from "hono/html";
import type { Problem } from "../problem.ts";
import { framed, type Page } from "./frame.ts";

const HEADINGS: Partial<Record<Problem["status"], string>> = {
  400: "This address has a mistake in it",
  403: "This room keeps its log to itself",
  404: "There is nothing here",
  429: "That was a little fast",
  503: "The log is busy",
};

export function errorView(page: Page, { status, title, message }: Problem): string {
  const content = html`
    <div class="empty">
      <p class="status">${status}</p>
      <h1>${HEADINGS[status] ?? title}</h1>
      <p dir="auto">${message}</p>
      <p class="actions"><a class="button primary" href="${page.root}">See all rooms</a></p>
    </div>
  `;
  return framed(page, { title, header: html``, content });
}
