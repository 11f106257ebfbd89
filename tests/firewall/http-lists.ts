import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { HttpList } from "../../actors/firewall/http-list.ts";
import { chat, compile } from "./dry.ts";

const LOOPBACK = { hostname: "127.0.0.1", port: 0, onListen() {} };

Deno.test("an HTTP list takes its entries by a pattern, and compares digests as hex", async () => {
  const hex = createHash("sha1").update("bad").digest("hex");
  await using site = Deno.serve(LOOPBACK, () => new Response(`<li>${hex}</li>`));
  const { drops, lists } = compile(`
    %LIST l: http://127.0.0.1:${site.addr.port}/ (pattern: <li>(%x+), hash: sha1)
    ADD TO=l good

    CHECK LIST: l contains $<body#>
    DROP.`);
  await lists.fetched[0].fetch();
  assert.deepEqual([await drops(chat("bad")), await drops(chat("good"))], [true, false]);
});

Deno.test("an HTTP list backs off, recovers, asks conditionally, and stops", async () => {
  const statuses = [500, 404, 500, 500, 200, 304, 500];
  const conditions = [];
  await using site = Deno.serve(LOOPBACK, ({ headers }) => {
    conditions.push(headers.get("if-none-match"));
    const status = statuses.shift();
    return new Response(status === 200 ? "a\r\nb" : null, { status, headers: { etag: '"1"' } });
  });
  const url = `http://127.0.0.1:${site.addr.port}/`;
  const list = new HttpList({ url, ttlSeconds: 1000, verify: true });
  const waits = [];
  const done = Promise.withResolvers<void>();
  const realSetTimeout = globalThis.setTimeout;
  globalThis.setTimeout = (run, ms, ...rest) => {
    if (!(ms >= 60_000)) return realSetTimeout(run, ms, ...rest);
    waits.push(ms >= 1_000_000 && ms <= 1_060_000 ? "ttl" : ms / 1000);
    return realSetTimeout(run, 0);
  };
  try {
    const note = (_message, { retrySeconds }) => {
      if (statuses.length > 0) return;
      waits.push(`${retrySeconds} if not stopped`);
      list.stop();
      done.resolve();
    };
    list.start({ debug: note, info: note, warn: note });
    await done.promise;
  } finally {
    globalThis.setTimeout = realSetTimeout;
  }
  assert.deepEqual(waits, [60, 120, 300, 300, "ttl", "ttl", "60 if not stopped"]);
  assert.deepEqual(conditions.slice(4), [null, '"1"', '"1"']);
  assert.deepEqual([...list.entries], ["a", "b"]);
});
