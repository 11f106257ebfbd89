/** The landing page. Looking at it does not use the invitation up, so link previews do no harm. */

import { createHash } from "node:crypto";
import { Hono } from "hono";
import { html, raw } from "hono/html";
import { renderSVG } from "uqr";
import type { Book } from "./book.ts";
import type { InvitesContext } from "./feature.ts";
import { linksOf } from "./links.ts";
import type { Invitation } from "./messages.ts";

type Html = ReturnType<typeof html>;

const STYLE = `
:root { color-scheme: light dark; font: 1.1rem/1.5 system-ui, sans-serif; }
main { max-width: 34rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
li { margin-bottom: 1rem; }
.accept { display: inline-block; padding: .6rem 1.2rem; border-radius: .4rem;
  background: #1a5fb4; color: #fff; font-weight: 600; text-decoration: none; }
.code { width: 15rem; max-width: 100%; }
`;

// The address holds the token, so it must not reach caches, search engines or linked sites.
const HEADERS = {
  "Cache-Control": "no-store",
  "Referrer-Policy": "no-referrer",
  "X-Robots-Tag": "noindex",
  "X-Content-Type-Options": "nosniff",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; base-uri 'none'; " +
    `style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'`,
};

/** Serves `/invite/TOKEN`. */
export function landingPages(context: InvitesContext, book: Book): Hono {
  const app = new Hono({ strict: false });
  app.get("/invite/:token", (c) => {
    const token = c.req.param("token");
    const invitation = book.find(token);
    if (!invitation) return c.notFound();
    return c.html(welcome(invitation, linksOf(context, invitation, token).uri), 200, HEADERS);
  });
  app.notFound((c) => c.html(invalid(), 404, HEADERS));
  return app;
}

function welcome({ host, jid, inviter, contact, expires }: Invitation, uri: string): Html {
  const until = new Date(expires);
  const lastStep = contact === "request"
    ? `Add ${inviter} as a contact. You need an account of your own, on any XMPP server.`
    : "Follow the app's steps to create your account.";
  return layout(
    `Your invitation to ${host}`,
    html`
      <p>
        ${inviter ? `${inviter} has invited you` : "You are invited"} to chat on ${host}, which uses
        the open XMPP network. ${jid && `Your address will be ${jid}.`}
      </p>
      <ol>
        <li>
          Install a chat app, such as <a href="https://conversations.im/">Conversations</a> for
          Android, <a href="https://monal-im.org/">Monal</a> for iPhone and Mac, or
          <a href="https://xmpp.org/software/">another XMPP app</a>. The button needs one.
        </li>
        <li>
          <p><a class="accept" href="${uri}">Accept the invitation</a></p>
          <p>Or scan this code with the app on your phone:</p>
          <div class="code" role="img" aria-label="The invitation as a QR code">
            ${raw(renderSVG(uri, { border: 4 }))}
          </div>
        </li>
        <li>${lastStep}</li>
      </ol>
      <p>
        The invitation works once, until
        <time datetime="${until.toISOString()}">${until.toUTCString()}</time>.
      </p>
    `,
  );
}

function invalid(): Html {
  return layout(
    "This invitation does not work",
    html`
      <p>It has been used, has expired, or was not copied whole. Ask its sender for a new one.</p>
    `,
  );
}

function layout(title: string, content: Html): Html {
  const style = raw(`<style>${STYLE}</style>`);
  return html`
    <!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}</title>
        ${style}
      </head>
      <body>
        <main>
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>
  `;
}
