import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { ensureNpmPackages } from "../../scripts/peers/mod.ts";
import { launchBrowser } from "../support/browser.ts";
import { sharedServer } from "../support/mod.ts";

const converse = join(await ensureNpmPackages({ "converse.js": "14.0.0" }), "converse.js");
const strophe = join(await ensureNpmPackages({ "strophe.js": "5.0.0" }), "strophe.js");
const server = sharedServer({ config: { muc_room_locking: false } });

const TYPES = { js: "text/javascript", css: "text/css", wasm: "application/wasm" };

/** Serves a package's bundles and a page from an origin other than the server's. */
function serveSite(folder: string, page: string) {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
    const { pathname } = new URL(url);
    if (pathname === "/") return new Response(page, { headers: { "content-type": "text/html" } });
    const file = await Deno.readFile(join(folder, "dist", pathname.replace(/^\/dist/, ""))).catch(
      () => null,
    );
    const headers = { "content-type": TYPES[pathname.split(".").pop()] ?? "text/plain" };
    return new Response(file, { status: file ? 200 : 404, headers });
  });
}

async function visit(browser: Browser, { addr }: Deno.HttpServer<Deno.NetAddr>) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${addr.port}/`);
  return page;
}

Deno.test("Converse logs in over WebSocket, chats and joins a room", async () => {
  const ann = await server.account("ann");
  await using bob = await server.user("bob");
  const room = "hall@conference.localhost";
  await bob.goOnline();
  bob.send(`<presence to="${room}/bob"><x xmlns="http://jabber.org/protocol/muc"/></presence>`);
  await bob.expect(`<presence from="${room}/bob"/>`);

  const settings = {
    websocket_url: server.url("/xmpp-websocket").replace("http", "ws"),
    discover_connection_methods: false,
    view_mode: "fullscreen",
    assets_path: "/dist/",
    i18n: "en",
    allow_non_roster_messaging: true,
    whitelisted_plugins: ["handle"],
  };
  await using site = serveSite(
    converse,
    `<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="/dist/converse.min.css">
    <body><script type="module">
      import converse from "/dist/converse.min.js";
      converse.plugins.add("handle", { initialize() { window.api = this._converse.api; } });
      converse.initialize(${JSON.stringify(settings)});
    </script>`,
  );
  await using browser = await launchBrowser();
  const page = await visit(browser, site);
  await page.locator("input[name=jid]").fill(ann.bare);
  await page.locator("input[name=password]").fill(ann.password);
  await page.keyboard.press("Enter");
  await page.locator("converse-roster").waitFor({ state: "attached" });
  const say = async (where: string, text: string) => {
    const box = page.locator(`${where} .chat-textarea:visible`);
    await box.fill(text);
    await box.press("Enter");
  };

  await page.evaluate(`void api.chats.open("${bob.bare}", {}, true)`);
  await say("converse-chat", "Hello from the browser");
  const { attrs } = await bob.expect(`<message><body>Hello from the browser</body></message>`);
  bob.send(`<message to="${attrs.from}" type="chat" id="1"><body>Hello yourself</body></message>`);
  await page.locator("converse-chat").getByText("Hello yourself").waitFor();

  await page.evaluate(`void api.rooms.open("${room}", { nick: "ann" }, true)`);
  await bob.expect(`<presence from="${room}/ann"/>`);
  await say("converse-muc", "Hello, room");
  await bob.expect(`<message from="${room}/ann"><body>Hello, room</body></message>`);
  bob.send(`<message to="${room}" type="groupchat" id="2"><body>Welcome in</body></message>`);
  await page.locator("converse-muc").getByText("Welcome in").waitFor();
});

Deno.test("Strophe chats over BOSH from another origin", async () => {
  const ann = await server.account("ann");
  await using bob = await server.user("bob");
  await using site = serveSite(
    strophe,
    `<!doctype html><meta charset="utf-8"><body><script src="/dist/strophe.umd.min.js"></script>
    <script>
      const connection = new Strophe.Connection("${server.url("/http-bind")}");
      const say = (text) => connection.send($msg({ to: "${bob.jid}", type: "chat" }).c("body").t(text));
      connection.addHandler((message) => {
        say("Heard: " + message.querySelector("body").textContent);
        return true;
      }, null, "message");
      connection.connect("${ann.bare}", "${ann.password}", (status) => {
        if (status !== Strophe.Status.CONNECTED) return;
        connection.send($pres({ to: "${bob.jid}" }));
      });
    </script>`,
  );
  await using browser = await launchBrowser();
  const page = await visit(browser, site);
  const { attrs: { from } } = await bob.expect("<presence/>");
  assert.ok(from?.startsWith(`${ann.bare}/`));
  const texts = Array.from({ length: 20 }, (_, index) => `Grüße &lt;${index}&gt; 🎉`);
  for (const text of texts) {
    bob.send(`<message to="${from}" type="chat"><body>${text}</body></message>`);
  }
  for (const text of texts) await bob.next(`<message><body>Heard: ${text}</body></message>`);
  await page.evaluate("connection.disconnect()");
  await bob.expect(`<presence from="${from}" type="unavailable"/>`);
});
