/** The web log in Chromium, on the demo's rooms. */

import { deepStrictEqual as same, match } from "node:assert";
import axe from "axe-core";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { type Community, startCommunity } from "../../scripts/demo/community.ts";
import { join, say } from "../archive/dialogue.ts";
import { launchBrowser } from "../support/browser.ts";

const ROOM = "petrel@conference.localhost";
let community: Community;
let browser: Browser;

Deno.test.beforeAll(async () => {
  [community, browser] = await Promise.all([startCommunity(0), launchBrowser()]);
});
Deno.test.afterAll(async () => {
  await browser?.close();
  await community?.[Symbol.asyncDispose]();
});

/** A page that must end without script errors, policy violations or requests elsewhere. */
async function visit(path: string, options: BrowserContextOptions = {}) {
  const page = await browser.newPage(options);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy/.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith(community.server.url())) faults.push(request.url());
  });
  await page.goto(community.server.url(`/muc_log/${path}`));
  return {
    page,
    async [Symbol.asyncDispose]() {
      await page.close();
      same(faults, []);
    },
  };
}

const VIEWS = [
  ...["", "petrel/", "petrel/latest", "world/latest", "petrel/2020-01-01", "petrel/search"],
  ...["@search?q=rain", "petrel/search?q=nowhere", "petrel/search?q=%3F", "absent/"],
];

for (const [colorScheme, width] of [["light", 1280], ["dark", 320]] as const) {
  Deno.test(`every view passes axe and fits, ${colorScheme} at ${width} pixels`, async () => {
    await using tab = await visit("", { colorScheme, viewport: { width, height: 800 } });
    for (const view of VIEWS) {
      await tab.page.goto(community.server.url(`/muc_log/${view}`));
      await tab.page.evaluate(axe.source);
      const { violations } = await tab.page.evaluate<axe.AxeResults>("axe.run()");
      same(violations.map(({ id, nodes }) => `${view}: ${id} ${nodes[0].html}`), []);
      same(await tab.page.evaluate("document.documentElement.scrollWidth"), width, view);
    }
  });
}

Deno.test("every nick colour and calendar shade has enough contrast", async () => {
  for (const colorScheme of ["light", "dark"] as const) {
    await using tab = await visit("petrel/latest", { colorScheme });
    const samples = Array.from(
      { length: 12 },
      (_, n) =>
        `<li class="hue${n}"><b class="nick">nick</b> <span class="shade${n % 5}">day</span></li>`,
    );
    await tab.page.evaluate(
      `document.querySelector(".chat-logs").innerHTML = '${samples.join("")}'`,
    );
    await tab.page.evaluate(axe.source);
    const { violations, passes } = await tab.page.evaluate<axe.AxeResults>(
      `axe.run(".chat-logs", { runOnly: ["color-contrast"] })`,
    );
    same(violations.flatMap(({ nodes }) => nodes.map((node) => node.failureSummary)), []);
    same(passes[0].nodes.length, 24);
  }
});

Deno.test("without JavaScript, a search leads to the line in its day", async () => {
  await using tab = await visit("", { javaScriptEnabled: false });
  await tab.page.getByRole("searchbox").fill("晴れ");
  await tab.page.keyboard.press("Enter");
  same(await tab.page.locator("mark").first().textContent(), "晴れ");
  await tab.page.locator(".place").first().click();
  match((await tab.page.locator("li:target").textContent())!, /東京は今日も晴れです/);
});

Deno.test("times are local, right-to-left text runs so, and keys move about", async () => {
  await using tab = await visit("world/search?q=الحرارة", { timezoneId: "Asia/Tokyo" });
  const { page } = tab;
  await page.locator(".place").first().click();
  await page.getByText("times in Asia/Tokyo").waitFor();
  const time = page.locator("li:target time");
  const inTokyo = new Date(Date.parse((await time.getAttribute("datetime"))!) + 9 * 3_600_000);
  same(await time.textContent(), inTokyo.toISOString().slice(11, 16));
  same(await page.locator("li:target .body:dir(rtl)").count(), 1);

  const previous = await page.locator("a[rel=prev]").getAttribute("href");
  await page.keyboard.press("[");
  await page.waitForURL(`**/${previous}`);
  await page.keyboard.press("Tab");
  same(await page.locator(":focus").textContent(), "Skip to the content");
  await page.keyboard.press("/");
  same(await page.locator(":focus").getAttribute("name"), "q");
});

Deno.test("today's page follows the room, also through a restart of its actor", async () => {
  const ann = await community.server.user("ann");
  await join(ann, ROOM, "Ann");
  await say(ann, ROOM, "<body>first of today</body>");
  await using tab = await visit("petrel/latest");
  await tab.page.locator(".live.on").waitFor();
  const id = await say(ann, ROOM, "<body>&lt;img src=x> a regret</body>");
  const line = tab.page.locator(`[id="${id}"]`);
  await line.getByText("<img src=x> a regret").waitFor();

  await community.server.restartActor("web");
  await say(ann, ROOM, `<retract xmlns="urn:xmpp:message-retract:1" id="${id}"/>`);
  await line.getByText("retracted this message").waitFor();
  same(await tab.page.getByText("a regret").count(), 0);
  same(await tab.page.getByText("first of today").count(), 1);
});

Deno.test("the checkbox shows joins and leaves, and links keep it", async () => {
  await community.server.reload({ muc_log_presences: true });
  await join(await community.server.user("bob"), ROOM, "Bob");
  await using tab = await visit("petrel/latest");
  same(await tab.page.locator(".presence").count(), 0);
  await tab.page.getByLabel("Show joins and leaves").click();
  await tab.page.locator(".presence").getByText("has joined").waitFor();
  match((await tab.page.locator("a[rel=prev]").getAttribute("href"))!, /\?p=s$/);
});
