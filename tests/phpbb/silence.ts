import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { until } from "../support/mod.ts";
import type { testForum } from "./forum.ts";

/** Puts a relay before the database, which can keep its connections open and drop their bytes. */
export function testSilence(kind: string, forum: ReturnType<typeof testForum>) {
  Deno.test(`${kind}: logins fail for now while the database is silent, and recover`, async () => {
    let isSilent = false;
    const sockets = [];
    const relay = createServer((near) => {
      const far = connect(forum.settings().port, "127.0.0.1");
      sockets.push(near, far);
      for (const [from, to] of [[near, far], [far, near]]) {
        from.on("data", (bytes) => isSilent || to.write(bytes)).on("error", () => {});
      }
    }).listen(0, "127.0.0.1");
    await once(relay, "listening");
    try {
      await forum.server().reload({ sql: { ...forum.settings(), port: relay.address().port } });
      await forum.addUser("tam");
      assert.equal(await forum.logIn("tam"), "tam@localhost");
      isSilent = true;
      // One meets the open connection, and the other a new one.
      const outcomes = await Promise.all([forum.logIn("tam"), forum.logIn("tam")]);
      assert.deepEqual(outcomes, ["temporary-auth-failure", "temporary-auth-failure"]);
      await forum.server().expectLog("Cannot use the forum's database");
      isSilent = false;
      await until(async () => await forum.logIn("tam") === "tam@localhost");
    } finally {
      await forum.server().reload({ sql: forum.settings() });
      relay.close();
      for (const socket of sockets) socket.destroy();
    }
  });
}
