import assert from "node:assert/strict";
import axe from "axe-core";
import { launchBrowser } from "../support/browser.ts";
import { startTestServer } from "../support/mod.ts";

Deno.test("the invitation page is styled, accessible and fits a phone", async () => {
  await using server = await startTestServer({ config: { allow_registration: false } });
  const { url, uri } = JSON.parse((await server.cli("invite", "zoe@localhost", "--json")).stdout);
  await using browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 360, height: 740 } });
  await page.goto(url);

  const button = page.getByRole("link", { name: "Accept the invitation" });
  assert.equal(await button.getAttribute("href"), uri);
  const code = await page.getByRole("img", { name: /QR code/ }).boundingBox();
  assert.ok(code && code.width > 200 && code.x + code.width <= 360);
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
  assert.equal(
    await page.evaluate(`getComputedStyle(document.querySelector(".accept")).color`),
    "rgb(255, 255, 255)",
  );
  await page.evaluate(axe.source);
  assert.deepEqual(
    await page.evaluate("axe.run().then((found) => found.violations.map(({ id }) => id))"),
    [],
  );
});
