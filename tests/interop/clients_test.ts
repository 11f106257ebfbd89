import assert from "node:assert/strict";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { launchBrowser } from "../support/browser.ts";
import { runCommand, spawnTestServer, type TestServer } from "../support/mod.ts";

await ensurePackages(["python3-slixmpp", "go-sendxmpp", "curl"]);

const ROOM = "hall@conference.localhost";
const FROM_ANN = "Is <b>this</b> bold?";
const FROM_CLEO = "Hello from Go";

async function slixmpp(server: TestServer, phase: "meet" | "return") {
  const script = `${import.meta.dirname}/slixmpp_dialogue.py`;
  const args = [phase, String(server.port()), server.certificateFile()];
  const { stdout, stderr } = await runCommand(["/usr/bin/python3", script, ...args]);
  assert.ok(stdout.endsWith(`${phase}: done\n`), stderr);
}

async function sendxmpp(server: TestServer, text: string, ...args: string[]) {
  const port = server.port(args.includes("--tls") ? "c2s_direct_tls" : "c2s");
  const login = ["-u", "cleo@localhost", "-p", "secret", "-j", `localhost:${port}`];
  const env = { SSL_CERT_FILE: server.certificateFile(), HOME: server.directory };
  const { code, stderr } = await runCommand(["go-sendxmpp", ...login, ...args], {
    env,
    stdin: text,
  });
  assert.equal(code, 0, stderr);
}

Deno.test("real clients meet, and a restart keeps it all", async (t) => {
  await using server = await spawnTestServer();

  await t.step("slixmpp registers, adds a contact, chats and opens a room", async () => {
    await slixmpp(server, "meet");
  });

  await t.step(
    "go-sendxmpp writes to an absent user, and to the room over direct TLS",
    async () => {
      // It cannot register by itself.
      await server.addAccount("cleo@localhost", "secret");
      await using listener = await server.user("dan");
      await listener.goOnline();
      listener.send(
        `<presence to="${ROOM}/dan"><x xmlns="http://jabber.org/protocol/muc"/></presence>`,
      );
      await listener.expect(`<presence from="${ROOM}/dan"/>`);

      await sendxmpp(server, "Read this later", "bob@localhost", listener.bare);
      await listener.expect(`<message><body>Read this later</body></message>`);
      await sendxmpp(server, FROM_CLEO, "--tls", "--chatroom", "--alias", "cleo", ROOM);
      await listener.expect(`<message from="${ROOM}/cleo"><body>${FROM_CLEO}</body></message>`);
    },
  );

  await server.restart();

  await t.step("slixmpp finds its contacts, archive, waiting message and room", async () => {
    await slixmpp(server, "return");
  });

  await t.step("Chromium shows the room's day, with users' markup as text", async () => {
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    const response = await page.goto(server.url("/muc_log/hall/latest"));
    assert.equal(response?.status(), 200);
    assert.match(page.url(), /\/muc_log\/hall\/\d{4}-\d\d-\d\d/);
    await page.getByText(FROM_CLEO).waitFor();
    await page.getByText(FROM_ANN).waitFor();
  });

  await t.step("curl gets the messages from the API, newest first", async () => {
    const url = server.url(`/api/rooms/${ROOM}/messages`);
    const { stdout } = await runCommand(["curl", "--silent", "--noproxy", "*", url]);
    const { messages, next } = JSON.parse(stdout);
    const said = messages.map(({ nick, body }: Record<string, string>) => [nick, body]);
    assert.deepEqual(said, [["cleo", FROM_CLEO], ["ann", FROM_ANN]]);
    assert.equal(next, null);
  });
});
