/** The page of a paste. The `html` tag escapes every value that is not its own result. */

import { html } from "hono/html";
import type { Problem } from "../../routes/problem.ts";
import type { Paste } from "./pastes.ts";
import { linesLabel } from "./rewrite.ts";

type Html = ReturnType<typeof html>;

/** A line costs some 80 bytes of markup, and one message can hold 250,000 line feeds. */
const MAX_LINES = 10_000;

/** The text with line numbers, each a link to its line. */
export function pastePage(id: string, { text, time, expires }: Paste): string {
  const lines = text.replace(/\r?\n$/, "").split(/\r?\n/);
  const expiry = expires === undefined ? "" : html`
    <span>Expires ${timeElement(expires)}</span>
  `;
  const header = html`
    <p class="facts"><span>${linesLabel(lines.length)}</span> <span>Pasted ${timeElement(
      time,
    )}</span>${expiry}</p>
    <a class="button" href="${id}">Plain text</a>
  `;
  const notice = lines.length > MAX_LINES &&
    html`<p>Only ${MAX_LINES} lines are shown here. The plain text has them all.</p>`;
  const rows = lines.slice(0, MAX_LINES).map((line, index) => row(line, index + 1));
  return layout("Paste", header, html`${notice}<ol class="lines">${rows}</ol>`);
}

/** The page for an error. */
export function errorPage({ title, message }: Problem): string {
  return layout(title, html``, html`<p>${message}</p>`);
}

/** The stylesheet draws the number, so that copying a selection leaves it out. */
function row(line: string, number: number): Html {
  const link = html`<a href="#L${number}" aria-label="Line ${number}" data-n="${number}"></a>`;
  const code = html`<code dir="auto">${line || html`<br>`}</code>`;
  return html`<li id="L${number}">${link}${code}</li>`;
}

function timeElement(time: number): Html {
  const iso = new Date(time).toISOString();
  return html`<time datetime="${iso}">${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC</time>`;
}

function layout(title: string, header: Html, content: Html): string {
  return String(html`
    <!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}</title>
        <link rel="stylesheet" href="@static/style.css">
      </head>
      <body>
        <header><h1>${title}</h1>${header}</header>
        <main>${content}</main>
      </body>
    </html>
  `);
}
