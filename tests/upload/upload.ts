import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { configured, run, server } from "../audit/server.ts";
import { assertMatches, until } from "../support/mod.ts";
import { getSlot, NS, slotRequest, statusOf, upload } from "./dialogue.ts";

Deno.test("a file goes up once, with its token, and comes down whole or in ranges", async () => {
  await using ann = await server.user("ann");
  assertMatches(
    await ann.iq(`<iq type="get" to="upload.localhost">
      <query xmlns="http://jabber.org/protocol/disco#info"/></iq>`),
    `<iq><query xmlns="http://jabber.org/protocol/disco#info"><feature var="${NS}"/>
      <x xmlns="jabber:x:data"><field var="max-file-size"><value>10485760</value></field></x>
    </query></iq>`,
  );
  const bytes = new Uint8Array(randomBytes(700_000));
  const slot = await getSlot(server, ann, bytes.length, "très (cool).jpg", "image/jpeg");
  assert.ok(slot.path.endsWith("/tr%C3%A8s%20%28cool%29.jpg"));
  assert.equal(await slot.status(), 404);
  assert.equal(await statusOf(server.fetch(slot.path, { method: "PUT", body: "x" })), 401);
  assert.equal(await slot.put(bytes), 201);
  assert.equal(await slot.put("x"), 409);

  const whole = await server.fetch(slot.path);
  assert.deepEqual(await whole.bytes(), bytes);
  assert.equal(whole.headers.get("Content-Type"), "image/jpeg");
  assert.match(whole.headers.get("Content-Disposition")!, /^inline; .*tr%C3%A8s/);
  const head = await server.fetch(slot.path, { method: "HEAD" });
  assert.equal(head.headers.get("Content-Length"), "700000");

  for (
    const [range, start, end] of [["5-9", 5, 10], ["-3", 699_997, 700_000], ["1-", 1, 700_000], [
      "699999-800000",
      699_999,
      700_000,
    ]] as const
  ) {
    const part = await server.fetch(slot.path, { headers: { Range: `bytes=${range}` } });
    assert.equal(part.status, 206);
    assert.equal(part.headers.get("Content-Range"), `bytes ${start}-${end - 1}/700000`);
    assert.deepEqual(await part.bytes(), bytes.slice(start, end));
  }
  for (
    const [headers, status] of [
      [{ Range: "bytes=700000-" }, 416],
      [{ Range: "bytes=0-1,5-6" }, 200],
      [{ Range: "bytes=0-1", "If-Range": '"other"' }, 200],
      [{ "If-None-Match": whole.headers.get("ETag")! }, 304],
    ] as const
  ) assert.equal(await statusOf(server.fetch(slot.path, { headers })), status);

  const preflight = await server.fetch(slot.path, { method: "OPTIONS" });
  assert.equal(preflight.headers.get("Access-Control-Allow-Origin"), "*");
  assert.match(preflight.headers.get("Access-Control-Allow-Headers")!, /Authorization/);
});

Deno.test("pages, SVG and scripts are served as downloads of no type", async () => {
  await using ann = await server.user("ann");
  for (const type of ["text/html", "IMAGE/SVG+XML", "text/javascript; a=b", "text/xml"]) {
    const { path } = await upload(server, ann, "<svg/>", "a.png", type);
    const { headers } = await server.fetch(path, { method: "HEAD" });
    assert.equal(headers.get("Content-Type"), "application/octet-stream");
    assert.match(headers.get("Content-Disposition")!, /^attachment/);
    assert.match(headers.get("Content-Security-Policy")!, /default-src 'none'.*sandbox/);
    assert.equal(headers.get("X-Content-Type-Options"), "nosniff");
  }
});

Deno.test("bad requests and other hosts' users get no slot", async () => {
  await using ann = await server.user("ann");
  for (const size of [0, -1, "1.5", ""]) await ann.iqError(slotRequest(size), "bad-request");
  for (const name of ["", "..", "a/b", "a\u202eb", "a".repeat(256)]) {
    await ann.iqError(slotRequest(1, name), "bad-request");
  }
  await ann.iqError(slotRequest(1, "a", "image/png, text/html"), "bad-request");
  assertMatches(
    await ann.iqError(slotRequest(10_485_761), "not-acceptable"),
    `<iq><error><file-too-large xmlns="${NS}"><max-file-size>10485760</max-file-size>
    </file-too-large></error></iq>`,
  );
  await ann.iqError(slotRequest(1, "a", undefined, "other.test"), "forbidden");
});

Deno.test("an upload of the wrong size, or cut short, leaves nothing and can be repeated", async () => {
  await using ann = await server.user("ann");
  const slot = await getSlot(server, ann, 5);
  assert.equal(await slot.put("123456"), 413);
  assert.equal(await slot.put("1234"), 400);
  for (const text of ["1234", "123456"]) {
    assert.equal(await slot.put(new Blob([text]).stream()), 400);
  }
  assert.ok(!slot.isOnDisk());

  const socket = await Deno.connect({ hostname: "127.0.0.1", port: server.port("http") });
  const head = `PUT ${slot.path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5\r\n`;
  await socket.write(
    new TextEncoder().encode(`${head}Authorization: ${slot.headers.Authorization}\r\n\r\n12`),
  );
  await until(slot.isOnDisk, "the upload to begin");
  assert.equal(await slot.status(), 404);
  assert.equal(await slot.put("12345"), 409);
  socket.close();
  await until(() => !slot.isOnDisk(), "the part to be deleted");
  await server.settle();
  assert.equal(await slot.put("12345"), 201);
});

Deno.test("a slot that is not used in time lapses, and gives its room back", async () => {
  await using ann = await server.user("ann");
  const quota = { http_file_share_daily_quota: 10 };
  await using _ = await configured(quota);
  const kept = await upload(server, ann, "1234");
  const unused = await getSlot(server, ann, 6);
  await ann.iqError(slotRequest(6), "resource-constraint");
  await server.reload({ ...quota, http_file_share_slot_lifetime: 0.001 });
  assert.equal(await unused.put("123456"), 404);
  await ann.iq(slotRequest(6));
  assert.equal(await kept.status(), 200);
});

Deno.test("each quota refuses the next file and keeps the last, until its owner goes", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using _ = await configured({
    http_file_share_daily_quota: 10,
    http_file_share_allowed_file_types: ["application/*"],
  });
  const kept = await upload(server, ann, "123456");
  assertMatches(
    await ann.iqError(slotRequest(5), "resource-constraint"),
    `<iq><error type="wait"><retry xmlns="${NS}" stamp="*"/></error></iq>`,
  );
  await ann.iqError(slotRequest(1, "a", "image/png"), "not-acceptable");
  const others = await upload(server, bob, "12345");

  await server.reload({
    http_file_share_user_quota: 10,
    host: {
      "upload.small.test": {
        http_file_share_global_quota: 7,
        http_file_share_access: ["localhost"],
      },
    },
  });
  await ann.iqError(slotRequest(5), "resource-constraint");
  const elsewhere = slotRequest(4, "a", undefined, "small.test");
  await ann.iq(elsewhere);
  await server.restartActor("upload");
  await bob.iqError(elsewhere, "resource-constraint");
  assert.equal(await kept.status(), 200);

  await run("user", "delete", ann.bare);
  assert.deepEqual([await kept.status(), kept.isOnDisk()], [404, false]);
  assert.equal(await others.status(), 200);
  await bob.iq(elsewhere);

  await server.reload({ http_file_share_expires_after: 0.001 });
  assert.equal(await others.status(), 404);
  await until(() => !others.isOnDisk(), "the expired file to be deleted");
});
