/** The routes. All pages are in one folder and link relatively, so they work at any path. */

import { type Context, Hono } from "hono";
import { getCookie } from "hono/cookie";
import { errorView, loginView } from "../../routes/admin/entrance-views.ts";
import { privateChannel, protectiveHeaders, readForm } from "../../routes/admin/guards.ts";
import { accountLink } from "../../routes/admin/parts.ts";
import { ADMIN_STYLESHEET } from "../../routes/admin/styles.ts";
import { serveResource } from "../../routes/muc-log/resources.ts";
import { Problem, problemOf } from "../../routes/problem.ts";
import { respond } from "../../routes/respond.ts";
import { audited } from "../audit/messages.ts";
import type { HttpPeer } from "../contract/mod.ts";
import { isSameSecret } from "../lib/same-secret.ts";
import { accountPage, accountsPage } from "./account-pages.ts";
import { moderate } from "./actions.ts";
import { auditPage } from "./audit-page.ts";
import { Authority } from "./authority.ts";
import { logIn } from "./door.ts";
import type { AdminContext } from "./feature.ts";
import { GuessLimit } from "./guess-limit.ts";
import type { Login, Logins } from "./logins.ts";
import { firewallPage, healthPage, linksPage } from "./server-pages.ts";
import type { Visit } from "./visit.ts";

const COOKIE = "tercet_admin";

const PAGES: Readonly<Record<string, (visit: Visit) => Promise<string>>> = {
  "": healthPage,
  accounts: accountsPage,
  account: accountPage,
  audit: auditPage,
  firewall: firewallPage,
  links: linksPage,
};

/** Builds the app. Give its `fetch` the `HttpPeer`. */
export function createApp(context: AdminContext, logins: Logins): Hono {
  const guesses = new GuessLimit();
  const app = new Hono();
  const loginOf = (c: Context): Promise<Login | undefined> =>
    logins.resume(getCookie(c, COOKIE), peerOf(c).ip);

  async function loginBehind(c: Context, token = ""): Promise<Login> {
    const login = await loginOf(c);
    if (!login) throw new Problem(403, "Cannot do that: your login has ended; log in again");
    if (isSameSecret(token, login.formToken)) return login;
    throw new Problem(403, "Cannot take this form: load its page again, and repeat it");
  }

  app.use(protectiveHeaders);
  app.onError((error, c) => {
    const problem = problemOf(error, context.log);
    const depth = new URL(c.req.url).pathname.split("/").length - 3;
    return c.html(errorView(problem, depth > 0 ? "../".repeat(depth) : "./"), problem.status);
  });
  app.get("/admin/@static/style.css", (c) => respond(c, ADMIN_STYLESHEET, "text/css"));
  app.get("/admin/@static/icon.svg", (c) => serveResource(c, "icon.svg"));
  app.get("/admin", (c) => {
    const url = context.settings.domains.find(({ urls }) => urls.admin)?.urls.admin;
    return c.redirect(`${url?.split("/").at(-1) ?? "admin"}/`);
  });
  app.use(privateChannel);

  for (const [name, render] of Object.entries(PAGES)) {
    app.get(`/admin/${name}`, async (c) => {
      const login = await loginOf(c);
      if (!login) return c.html(loginView({ next: name + new URL(c.req.url).search }));
      const admin = new Authority(context.settings, login.jid);
      const { jid, formToken, notice } = login;
      if (notice) logins.setNotice(login, undefined);
      const viewer = { jid, formToken, notice, hosts: admin.hosts };
      return c.html(await render({ context, admin, viewer, query: c.req.query() }));
    });
  }

  app.get("/admin/login", (c) => c.redirect("./"));
  app.post("/admin/login", async (c) => {
    const { address = "", password = "", next = "" } = await readForm(c);
    const peer = peerOf(c);
    const wait = guesses.charge(peer);
    if (wait > 0) {
      const refusal = `Too many logins have failed. Try again in ${wait} s.`;
      return c.html(loginView({ next, address, refusal }), 429, { "Retry-After": String(wait) });
    }
    const secret = await logIn(context, logins, { address, password, ip: peer.ip });
    if (secret === undefined) {
      const refusal = "That is not the address and password of an admin.";
      return c.html(loginView({ next, address, refusal }), 403);
    }
    guesses.forgive(peer);
    setCookie(c, secret);
    return c.redirect(/^[a-z]*(\?[!-~]*)?$/.test(next) ? `./${next}` : "./", 303);
  });

  app.post("/admin/logout", async (c) => {
    const login = await loginBehind(c, (await readForm(c)).token);
    logins.end(login);
    const { ip } = peerOf(c);
    await context.emit(audited, { type: "admin-logout", source: "admin", user: login.jid, ip });
    setCookie(c, "", "Max-Age=0");
    return c.redirect("./", 303);
  });

  app.post("/admin/account", async (c) => {
    const form = await readForm(c);
    const login = await loginBehind(c, form.token);
    const admin = new Authority(context.settings, login.jid);
    const jid = admin.account(form.jid);
    logins.setNotice(login, await moderate({ context, admin, jid, form, ip: peerOf(c).ip }));
    return c.redirect(accountLink(jid), 303);
  });

  app.all("*", () => {
    throw new Problem(404, "Cannot find anything at this address");
  });
  return app;
}

function peerOf(c: Context): HttpPeer {
  return c.env;
}

/** Without a `Path`, browsers keep it to the folder that they see, whatever a proxy made of it. */
function setCookie(c: Context, value: string, ...attributes: string[]): void {
  if (peerOf(c).secure) attributes.push("Secure");
  const parts = [`${COOKIE}=${value}`, "HttpOnly", "SameSite=Strict", ...attributes];
  c.header("Set-Cookie", parts.join("; "));
}
