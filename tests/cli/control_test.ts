import assert from "node:assert/strict";
import { submit } from "../../cli/control/client.ts";
import { ControlListener } from "../../cli/control/listener.ts";
import { lockForServer, tryLock } from "../../cli/control/lock.ts";
import { connectToSocket } from "../../cli/control/socket.ts";

Deno.test("callers wait for a starting server, get all its output, and survive bad peers", async () => {
  const dataPath = await Deno.makeTempDir();
  const lines = Array.from({ length: 5000 }, (_, index) => `Zeile ${index} ✓`);
  const lock = await tryLock(dataPath);
  const calls = Array.from({ length: 3 }, async () => {
    const got = [];
    const config = { options: { data_path: dataPath } };
    const code = await submit({ kind: "reload" }, config, (_, line) => got.push(line));
    assert.deepEqual([code, got], [3, lines]);
  });
  const listener = await ControlListener.open(dataPath);
  using garbage = await connectToSocket(dataPath);
  await garbage.write(new TextEncoder().encode("not JSON\n"));
  listener.serve({
    perform(_, output) {
      for (const line of lines) output("stdout", line);
      return Promise.resolve(3);
    },
  });
  await Promise.all(calls);
  await listener.close();

  const next = lockForServer(dataPath);
  lock[Symbol.dispose]();
  (await next)[Symbol.dispose]();
  await Deno.remove(dataPath, { recursive: true });
});
