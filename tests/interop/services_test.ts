import assert from "node:assert/strict";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { elements } from "../../xmpp/element.ts";
import { launchBrowser } from "../support/browser.ts";
import { freePort, isListening, runCommand, spawnTestServer, until } from "../support/mod.ts";
import { upload } from "../upload/dialogue.ts";

await ensurePackages(["python3-slixmpp", "python3-aiohttp", "coturn"]);

const TURN_SECRET = "shared with coturn";

async function startCoturn(port: number, directory: string): Promise<AsyncDisposable> {
  const process = new Deno.Command("turnserver", {
    args: [
      ...["-n", "--no-cli", "--no-tls", "--no-dtls", "--no-rfc5780", "--allow-loopback-peers"],
      ...["--listening-ip=127.0.0.1", "--relay-ip=127.0.0.1", `--listening-port=${port}`],
      ...["--use-auth-secret", `--static-auth-secret=${TURN_SECRET}`, "--realm=localhost"],
      ...[`--db=${directory}/turn.db`, `--pidfile=${directory}/turn.pid`, "--log-file=stdout"],
    ],
    stdout: "null",
    stderr: "null",
  }).spawn();
  await until(() => isListening(port), "coturn to listen");
  return process;
}

Deno.test("real programs use the services, and a crash loses nothing", async (t) => {
  const [proxyPort, turnPort] = [freePort(), freePort()];
  await using server = await spawnTestServer({
    config: {
      http_host: "127.0.0.1",
      proxy65_ports: [proxyPort],
      proxy65_address: "127.0.0.1",
      turn_external_host: "127.0.0.1",
      turn_external_port: turnPort,
      turn_external_secret: TURN_SECRET,
      audit_status_heartbeat_interval: 0.1,
    },
  });
  assert.ok(await isListening(proxyPort), "a configured proxy port is open from the start");
  await using bob = await server.user("bob");

  await t.step("slixmpp adds a user, uploads, and transfers through the proxy", async () => {
    await server.addAccount("admin@localhost", "secret");
    const script = `${import.meta.dirname}/slixmpp_services.py`;
    const args = [script, String(server.port()), server.certificateFile()];
    const { stdout, stderr } = await runCommand(["/usr/bin/python3", ...args]);
    assert.equal(stdout, "done\n", stderr);
  });

  await t.step("coturn relays with our credentials, and not with others", async () => {
    await using _ = await startCoturn(turnPort, server.directory);
    const answer = await bob.iq(
      `<iq type="get" to="localhost"><services xmlns="urn:xmpp:extdisco:2" type="turn"/></iq>`,
    );
    const { username, password } = elements(elements(answer)[0])[0].attrs;
    const relay = (secret: string) =>
      runCommand([
        ...["turnutils_uclient", "-y", "-c", "-n", "1", "-L", "127.0.0.1", "-p", String(turnPort)],
        ...["-u", username!, "-w", secret, "127.0.0.1"],
      ]);
    assert.match((await relay(password!)).stdout, /tot_recv_msgs=[1-9]/);
    assert.match((await relay("wrong")).stdout, /Cannot complete Allocation/);
  });

  await t.step("Chromium saves an uploaded page or SVG, and does not open it", async () => {
    await using browser = await launchBrowser();
    const markup =
      `<svg xmlns="http://www.w3.org/2000/svg"><script>document.title="ran"</script></svg>`;
    for (const [name, type] of [["a.html", "text/html"], ["a.svg", "image/svg+xml"]]) {
      const { path } = await upload(server, bob, markup, name, type);
      const page = await browser.newPage();
      await assert.rejects(page.goto(server.url(path)), /Download is starting|ERR_ABORTED/);
    }
    const { path } = await upload(server, bob, markup, "a.html", "text/plain");
    const page = await browser.newPage();
    await page.goto(server.url(path));
    assert.deepEqual(await page.evaluate("[origin, document.body.textContent]"), ["null", markup]);
  });

  await t.step("after kill -9 the file is there, and the log dates the crash", async () => {
    const file = await upload(server, bob, "kept");
    await server.kill();
    const killedAt = Date.now();
    await server.start();
    assert.equal(await (await server.fetch(file.path)).text(), "kept");
    await server.stop();

    const log = JSON.parse((await server.cli("audit", "localhost", "--json")).stdout);
    const status = log.filter(({ source }: { source: string }) => source === "mod_audit_status");
    assert.deepEqual(status.map(({ type }: { type: string }) => type), [
      "server-stopped",
      "server-started",
      "server-crashed",
      "server-started",
    ]);
    assert.ok(status[0].note);
    const [crashed, started] = [status[2], status[3]].map(({ time }) => Date.parse(time));
    assert.ok(started + 100 < crashed && crashed <= killedAt + 1);

    assert.equal((await server.cli("user", "delete", bob.bare)).code, 0);
    assert.ok(!file.isOnDisk(), "a removal with the server stopped deletes the files too");
  });
});
