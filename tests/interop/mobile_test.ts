import assert from "node:assert/strict";
import axe from "axe-core";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { TestRoom } from "../rooms/dialogue.ts";
import { launchBrowser } from "../support/browser.ts";
import { escapeXml, runCommand, sharedServer, spawnTestServer } from "../support/mod.ts";
import { Gateway } from "../mobile/gateway.ts";
import { cancelling, remindSoon } from "../mobile/reminding.ts";
import { block, chat, pathOf } from "../mobile/stanzas.ts";

await ensurePackages(["python3-slixmpp"]);

const config = { modules_enabled: ["pastebin"] };
const shared = sharedServer({ config });

Deno.test("slixmpp follows a conversation through carbons and the archive", async () => {
  for (const name of ["ann", "bob"]) await shared.addAccount(`${name}@localhost`, "secret");
  const script = `${import.meta.dirname}/slixmpp_carbons.py`;
  const args = [String(shared.port()), shared.certificateFile(), "secret"];
  const { stdout, stderr } = await runCommand(["/usr/bin/python3", script, ...args]);
  assert.equal(stdout, "done\n", stderr);
});

Deno.test("Chromium shows a paste with line links, and copies it without them", async () => {
  await using ann = await shared.user("ann");
  const text = `Build output:\n\n\t<b>not bold</b>\n${"long ".repeat(60)}line\nمرحبا بالعالم\nDone`;
  const paste = await (await TestRoom.create(ann)).say(ann, escapeXml(text));
  await using browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 360, height: 640 } });
  await page.goto(shared.url(`${pathOf(paste)}.html`));
  await page.getByRole("link", { name: "Line 3" }).click();
  assert.equal(await page.locator(":target").textContent(), "\t<b>not bold</b>");
  await page.locator(".lines").selectText();
  assert.equal(await page.evaluate("getSelection().toString().trim()"), text);
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
  await page.evaluate(axe.source);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    assert.deepEqual(await page.evaluate("axe.run().then(({ violations }) => violations)"), []);
  }
  await page.getByRole("link", { name: "Plain text" }).click();
  assert.equal(await page.locator("pre").textContent(), text);
});

Deno.test("blocks, devices, reminders and pastes survive kill -9", async () => {
  await using server = await spawnTestServer({ config });
  const gateway = await Gateway.start(server);
  const ann = await server.user("ann");
  const bob = await server.account("bob");
  await ann.iq(block(bob.bare));
  await ann.iq(gateway.enabling("phone"));
  const paste = await (await TestRoom.create(ann)).say(ann, "x".repeat(600));
  const distant = await remindSoon(ann, "In ten years", 3653 * 86_400_000);
  await remindSoon(ann, "Overdue", 300);
  await server.kill();
  await server.start();

  assert.equal(await (await server.fetch(pathOf(paste))).text(), "x".repeat(600));
  await using blocked = await server.login(bob.bare, bob.password);
  blocked.send(chat(ann.bare, "Hi"));
  await blocked.expect(`<message type="error"/>`);

  const { bare, password, resource } = gateway.client;
  await using receiver = await server.login(bare, password, resource);
  receiver.send(chat(ann.bare, "Wake up"));
  await receiver.expect(`<iq type="set" from="localhost"/>`);

  await using again = await server.login(ann.bare, ann.password);
  await again.goOnline();
  await again.expect(`<message><body>Overdue</body></message>`);
  await again.iq(cancelling("localhost", distant.id));
});

Deno.test("requests for pastes are limited by address", async () => {
  await shared.reload({ unlimited_networks: [], web_requests_per_minute: 10 });
  const statuses = await Promise.all(Array.from({ length: 6 }, async () => {
    const response = await shared.fetch("/pastebin/unknown.html");
    await response.body?.cancel();
    return response.status;
  }));
  await shared.reload({});
  assert.deepEqual(new Set(statuses), new Set([404, 429]));
});
