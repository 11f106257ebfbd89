/** `TERCET_SCREENSHOTS=FOLDER` keeps a picture of each page. */

import assert from "node:assert/strict";
import axe from "axe-core";
import { linkGateway, PASSWORD, sendSpam, SITE } from "../admin/site.ts";
import { launchBrowser } from "../support/browser.ts";
import { sharedServer } from "../support/mod.ts";

const server = sharedServer({
  ...SITE,
  config: { ...SITE.config, http_paths: { admin: "/ops/desk" } },
});

Deno.test.beforeAll(async () => void await server.addAccount("admin@localhost", PASSWORD));

async function logIn(page): Promise<void> {
  await page.getByLabel("Address").fill("admin@localhost");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.getByRole("button", { name: "Log in" }).click();
  await page.getByRole("button", { name: "Log out" }).waitFor();
}

Deno.test("without JavaScript, an admin finds, flags and disables an account", async () => {
  const { bare, password } = await server.account("zoe");
  await using browser = await launchBrowser();
  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(server.url("/ops/desk"));
  await logIn(page);
  const [cookie] = await page.context().cookies();
  assert.deepEqual([cookie.path, cookie.httpOnly], ["/ops/desk", true]);

  await page.getByRole("link", { name: "Accounts" }).click();
  await page.getByLabel("Name").fill("zoe");
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("link", { name: bare }).click();
  await page.getByLabel("Flag", { exact: true }).fill("<b>spam</b>");
  await page.getByRole("button", { name: "Add flag" }).click();
  await page.getByRole("button", { name: "Remove <b>spam</b>" }).click();
  await page.getByText("It has no flags.").waitFor();
  await page.getByRole("button", { name: "Disable account" }).click();
  await page.getByRole("button", { name: "Enable account" }).waitFor();
  await assert.rejects(server.login(bare, password));

  await page.getByRole("link", { name: "All its events" }).click();
  await page.getByRole("link", { name: "user-disabled" }).waitFor();
  await page.getByRole("button", { name: "Log out" }).click();
  await page.getByLabel("Password").waitFor();
});

Deno.test("another site's form cannot act with the admin's login, even with its token", async () => {
  const { bare, password } = await server.account("yan");
  await using browser = await launchBrowser();
  const page = await browser.newPage();
  await page.goto(server.url("/ops/desk/"));
  await logIn(page);
  const token = await page.locator("[name=token]").inputValue();
  const form = `<form method="post" action="${server.url("/ops/desk/account")}">
    <input name="jid" value="${bare}"><input name="token" value="${token}">
    <button name="action" value="disable">Win</button></form>`;
  // Another port is the same site to a cookie, so the cookie is sent.
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(form, { headers: { "Content-Type": "text/html" } }),
  );
  await page.goto(`http://127.0.0.1:${site.addr.port}/`);
  await page.getByRole("button").click();
  await page.getByText("Cannot take a form from another site").waitFor();
  await page.close();
  await (await server.login(bare, password)).close();
});

Deno.test("every page passes axe-core: light on a desktop, and dark on a phone", async () => {
  await using _gateway = await linkGateway(server);
  await using ann = await server.user("ann", { resource: "Conversations.x7Qp" });
  await sendSpam(server);
  await server.run("flags", "add", ann.bare, "dnsbl_hit", "Listed when she registered");
  await server.restartActor("flags");
  const folder = Deno.env.get("TERCET_SCREENSHOTS");
  await using browser = await launchBrowser();

  for (const [colorScheme, width] of [["light", 1280], ["dark", 360]] as const) {
    const page = await browser.newPage({ colorScheme, viewport: { width, height: 800 } });
    const refusals: string[] = [];
    page.on(
      "console",
      (line) => /Content.Security/.test(line.text()) && refusals.push(line.text()),
    );
    const check = async (name: string, path: string) => {
      await page.goto(server.url(`/ops/desk/${path}`));
      assert.deepEqual(refusals, []);
      if (folder) await page.screenshot({ path: `${folder}/${name}-${width}.png`, fullPage: true });
      assert.equal(await page.evaluate("getComputedStyle(document.body).margin"), "0px", name);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width, name);
      await page.evaluate(axe.source);
      const violations = await page.evaluate(`axe.run({ preload: false }).then(({ violations }) =>
        violations.map(({ id, nodes }) => id + " " + nodes[0].html))`);
      assert.deepEqual(violations, [], name);
    };
    await check("login", "");
    await logIn(page);
    await check("health", "");
    await check("account", `account?jid=${ann.bare}`);
    await check("error", "no/such/page");
    for (const name of ["accounts", "audit", "firewall", "links"]) await check(name, name);
  }
});
