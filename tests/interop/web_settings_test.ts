/** The web log's options, limits and long days: reloads and imports make these slow. */

import { deepStrictEqual as same, doesNotMatch, match, ok, rejects } from "node:assert";
import { createRoom, oldMessage } from "../archive/dialogue.ts";
import { until } from "../support/mod.ts";
import { fetchText, importInto, messages, server, withOptions } from "../web/server.ts";

const attachment = (url: string) =>
  `<body>look</body><x xmlns="jabber:x:oob"><url>${url}</url><desc>A "cat"</desc></x>`;

Deno.test("options give the title, the order, the links, images and retention", async () => {
  const ann = await server.user("ann");
  const { room, local } = await createRoom(ann, {}, "zz-pinned");
  await createRoom(ann, { roomdesc: "Described" }, "zz-described");
  await importInto(room, [
    oldMessage("old", "1999-01-01", `${room}/Cy`, "<body>look back</body>"),
    oldMessage("a", "2024-01-01", `${room}/Cy`, attachment("https://files.example/cat.png")),
    oldMessage("b", "2024-01-01", `${room}/Cy`, attachment("javascript:alert(1)")),
  ]);
  same((await messages(room, "q=back")).bodies, ["look back"]);
  doesNotMatch(await fetchText(`/muc_log/${local}/2024-01-01`), /<img|javascript:/);

  await using _ = await withOptions({
    name: "Our talk",
    http_muc_log_list_order: [room],
    http_muc_log_default_view: "latest",
    http_muc_log_show_images: true,
    http_muc_log_lazy_calendar: false,
    muc_log_expires_after: (Date.now() - Date.parse("2000-01-01")) / 1000 | 0,
  });
  const list = await fetchText("/muc_log/");
  match(list, /<title>Our talk/);
  const links = [...list.matchAll(/class="name"[^>]*href="([^"]*)"/g)].map((found) => found[1]);
  same(links.slice(0, 2), ["./zz-pinned/latest", "./zz-described/latest"]);

  const response = await server.fetch(`/muc_log/${local}/2024-01-01`);
  match(response.headers.get("content-security-policy")!, /img-src 'self' http: https:/);
  const day = await response.text();
  match(day, /<img src="https:\/\/files.example\/cat.png" alt="A &quot;cat&quot;"/);
  doesNotMatch(day, /javascript:|1999/);
  same((await messages(room, "q=back")).bodies, []);
  same((await messages(room)).bodies, ["look", "look"]);
  await fetchText(`/muc_log/${local}/1999-01-01`, 404);
});

Deno.test("an operator's template and resources replace the built-in ones", async () => {
  const { room, local } = await createRoom(await server.user("ann"), { roomname: "A &amp; B" });
  await importInto(room, [
    oldMessage("a", "2024-02-01T10:20:30Z", `${room}/Cy`, "<body>&lt;3</body>"),
  ]);
  server.writeFile("theme/style.css", "body { color: teal }");
  server.writeFile("theme/.secret", "hidden");
  server.writeFile(
    "log.html",
    "\ufeff{title?{room.name}} {static}{q&?{q%{idx}={item}}}|{rooms#{item.href} }|" +
      "{dates|calendarize#{item.year}{item.months# {item.month}:{item.weeks#{item.days#" +
      "{item.day~_}{item.href&[{item.href} {item.wday}]}}}}}|" +
      "{lines#{item.time} {item.nick} {item.body} {item.st_type}}|{links#{item.rel} }",
  );
  await rejects(server.reload({ http_muc_log_template: "missing.html" }), /an existing file/);
  await using _ = await withOptions({
    http_muc_log_template: "log.html",
    http_muc_log_resources: "theme",
  });
  match(await fetchText("/muc_log/"), new RegExp(`^Chat logs ./@static\\|.*\\./${local}/ `));
  same(
    await fetchText(`/muc_log/${local}/?p=h`),
    "A &amp; B ../@static?p=h||2024 February:___[2024-02-01 5]||up last ",
  );
  same(
    await fetchText(`/muc_log/${local}/2024-02-01`),
    "A &amp; B ../@static|||10:20:30 Cy &lt;3 groupchat|up up ",
  );
  same(await fetchText("/muc_log/@static/style.css"), "body { color: teal }");
  match(await fetchText("/muc_log/@static/timestamps.js"), /DateTimeFormat/);
  for (const name of [".secret", "..%2Ftercet.toml", "none.css", "%00"]) {
    await fetchText(`/muc_log/@static/${name}`, 404);
  }
});

Deno.test("live connections and requests are limited by address", async () => {
  const { local } = await createRoom(await server.user("ann"));
  const limited = { unlimited_networks: [], web_live_connections_per_address: 1 };
  await using _ = await withOptions({ ...limited, web_requests_per_minute: 100_000 });
  const live = `/muc_log/${local}/live`;
  same((await server.fetch(live, { method: "HEAD" })).status, 200);
  const first = await server.fetch(live);
  same(first.status, 200);
  match(await fetchText(live, 429), /more than 1 live/);
  await first.body!.cancel();
  await until(async () => {
    const again = await server.fetch(live);
    await again.body!.cancel();
    return again.ok;
  });

  await server.reload({ ...limited, web_live_connections: 0, web_requests_per_minute: 10 });
  await fetchText(live, 503);
  const answers = await Promise.all(Array.from({ length: 15 }, async () => {
    const response = await server.fetch("/api/rooms");
    return { ...await response.json(), wait: response.headers.get("retry-after") };
  }));
  ok(answers.some(({ rooms }) => rooms));
  ok(answers.some(({ status, wait }) => status === 429 && Number(wait) >= 1));
  await fetchText("/health");
});

Deno.test("a long day comes in parts, and a hit links to the part that has it", async () => {
  const { room, local } = await createRoom(await server.user("ann"));
  const start = Date.parse("2024-01-01");
  const entries = Array.from(
    { length: 2050 },
    (_, n) => oldMessage(`n${n}`, start + n, `${room}/Cy`, `<body>line w${n}</body>`),
  );
  await importInto(room, entries);
  const idsIn = (page: string) => [...page.matchAll(/<li id="(\w+)"/g)].map((found) => found[1]);
  const first = await fetchText(`/muc_log/${local}/2024-01-01`);
  const rest = await fetchText(`/muc_log/${local}/${/href="([^"]*after=[^"]*)"/.exec(first)![1]}`);
  same(idsIn(first).length, 2000);
  same([...idsIn(first), ...idsIn(rest)], entries.map(({ id }) => id));
  same((await fetchText(`/muc_log/${local}/2024-01-01.txt`)).trim().split("\n").length, 2050);

  const link = /class="place" href="([^"]*)"/.exec(
    await fetchText(`/muc_log/${local}/search?q=w2040`),
  );
  same(link![1], "2024-01-01?at=n2040#n2040");
  ok(idsIn(await fetchText(`/muc_log/${local}/${link![1]}`)).includes("n2040"));
});
