import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { sharedServer, startTestServer } from "../support/mod.ts";
import { feature } from "./straggler/feature.ts";

const server = sharedServer({ features: [feature] });

for (const transport of ["starttls", "direct", "websocket"] as const) {
  Deno.test(`a test's client chats and logs out over ${transport}`, async () => {
    await using ann = await server.user("ann", { transport });
    await ann.goOnline();
    ann.send(`<message to="${ann.jid}"><body>Hi</body></message>`);
    await ann.next(`<message from="${ann.jid}"><body>Hi</body></message>`);
    await ann.expectNone();
    await ann.close();
    assert.ok(ann.stream.endedCleanly);
  });
}

Deno.test("expectNone waits for what a slow observer sends", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  ann.send(`<message to="${bob.jid}"><echo xmlns="test:straggler"/></message>`);
  await assert.rejects(bob.expectNone(`<message><body>Late</body></message>`), /Unread \(1\)/);
});

Deno.test("an error in the log fails the test, and the folder is still removed", async () => {
  const own = await startTestServer({ features: [feature] });
  const { directory } = own;
  const ann = await own.user("ann");
  ann.send(`<message to="${ann.jid}"><complain xmlns="test:straggler"/></message>`);
  await own.settle();
  await assert.rejects(own[Symbol.asyncDispose](), /no test expected.*Complaint/s);
  assert.equal(existsSync(directory), false);
});

for (const transport of ["starttls", "websocket"] as const) {
  Deno.test(`a stream over ${transport} stops reading, resumes and is cut`, async () => {
    await using ann = await server.user("ann");
    await using bob = await server.user("bob", { transport });
    bob.send(`<presence to="${ann.jid}"/>`);
    await bob.drain();

    bob.stream.stopReading();
    ann.send(`<message to="${bob.jid}"><body>Hi</body></message>`);
    await server.settle();
    await ann.roundTrip();
    assert.deepEqual(bob.stream.inbox.unread, []);
    bob.stream.resumeReading();
    await bob.expect("<message><body>Hi</body></message>");

    await bob.cut();
    await ann.expect(`<presence from="${bob.jid}" type="unavailable"/>`);
  });
}
