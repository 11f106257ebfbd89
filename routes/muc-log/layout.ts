/** The frame of any page. The `html` tag escapes every value that is not its own result. */

import { html } from "hono/html";

/** Markup that is safe to put in a page. */
export type Html = ReturnType<typeof html>;

/** What only some pages have. */
export interface Extras {
  /** The bar above the header. */
  readonly bar?: Html;
  /** More for `<head>`. */
  readonly head?: Html;
}

/** A whole document. `root` ends in a slash, and `@static/style.css` must be served below it. */
export function layout(
  title: string,
  root: string,
  header: Html,
  content: Html,
  { bar, head }: Extras = {},
): string {
  return String(html`
    <!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}</title>
        <link rel="stylesheet" href="${root}@static/style.css">
        ${head}
      </head>
      <body>
        <header>
          <a class="skip" href="#content">Skip to the content</a>
          ${bar && html`<div class="bar">${bar}</div>`}
          <div class="masthead">${header}</div>
        </header>
        <main class="content" id="content" tabindex="-1">${content}</main>
      </body>
    </html>
  `).trim();
}
