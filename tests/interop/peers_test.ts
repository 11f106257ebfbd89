import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { ensurePackages, startEjabberd, startProsody } from "../../scripts/peers/mod.ts";
import { isAlive, processTree } from "../../scripts/peers/proc.ts";
import { runCommand } from "../support/command.ts";

await ensurePackages(["iproute2"]);

async function listenersOf(pids: number[]) {
  const { stdout } = await runCommand(["ss", "--listening", "--tcp", "--udp", "-npH"]);
  return stdout.split("\n")
    .filter((line) => pids.some((pid) => line.includes(`pid=${pid},`)))
    .map((line) => line.split(/\s+/)[4]);
}

for (const [name, start] of Object.entries({ Prosody: startProsody, ejabberd: startEjabberd })) {
  Deno.test(`${name} serves on loopback only, keeps its data and leaves nothing`, async () => {
    let pids, directory;
    {
      await using peer = await start({ host: "peer.test" });
      await using first = await peer.connect();
      await first.secure();
      await first.register("ann", "secret");
      await peer.restart();

      await using ann = await peer.connect();
      await ann.secure();
      await ann.authenticate("ann", "secret");
      const jid = await ann.bind("desk");
      ann.send(`<message to="${jid}" type="chat"><body>Hello</body></message>`);
      await ann.expect(`<message from="ann@peer.test/desk"><body>Hello</body></message>`);

      pids = processTree(peer.pid);
      directory = peer.directory;
      assert.deepEqual(await listenersOf(pids), [`127.0.0.1:${peer.port}`]);
    }
    assert.deepEqual(pids.filter(isAlive), []);
    assert.equal(existsSync(directory), false);
  });
}
