import { deepStrictEqual as same, doesNotMatch, match, ok } from "node:assert";
import { get } from "node:http";
import { json } from "node:stream/consumers";
import { z } from "zod";
import { configure, createRoom, join, oldMessage, say } from "../archive/dialogue.ts";
import { fetchText, importInto, messages, retract, server } from "./server.ts";

Deno.test("a room's talk is on the web as text, without real addresses", async () => {
  const ann = await server.user("ann");
  const { room, local } = await createRoom(ann, { roomname: "&lt;b>Den", whois: "anyone" });
  await join(await server.user("bob"), room, "Bob");
  await say(ann, room, "<body>&lt;script>alert(1)&lt;/script></body>");
  const day = await fetchText(`/muc_log/${local}/latest`);
  match(day, /&lt;script&gt;alert/);
  doesNotMatch(day, /<script>|<b>Den|@localhost|has joined/);
  const withPresence = await fetchText(`/muc_log/${local}/latest?p=s`);
  match(withPresence, /has joined/);
  doesNotMatch(withPresence, /@localhost/);
  match(await fetchText("/muc_log"), new RegExp(`href="./${local}/">&lt;b&gt;Den`));
  match(await fetchText("/muc_log/@static/style.css"), /chat-logs/);
  same((await messages(room)).bodies, ["<script>alert(1)</script>"]);
  same(JSON.parse(await fetchText("/health")), { status: "ok" });
});

Deno.test("closed rooms, and what was said while they were closed, are not on the web", async () => {
  const ann = await server.user("ann");
  const cases = [
    [{ membersonly: "1" }, { membersonly: "0" }, 403],
    [{ passwordprotectedroom: "1", roomsecret: "pw" }, {
      passwordprotectedroom: "0",
      roomsecret: "",
    }, 403],
    [{ publicroom: "0" }, { publicroom: "1" }, 404],
  ] as const;
  for (const [close, open, status] of cases) {
    const { room, local } = await createRoom(ann, close);
    await say(ann, room, "<body>private</body>");
    for (const page of ["", "latest", "2020-01-01"]) {
      await fetchText(`/muc_log/${local}/${page}`, status);
    }
    await fetchText(`/api/rooms/${room}/messages`, status);
    ok(!(await fetchText("/api/rooms") + await fetchText("/muc_log/")).includes(local));

    await configure(ann, room, open);
    match(await fetchText(`/muc_log/${local}/`), /Nothing has been said/);
    await say(ann, room, "<body>public</body>");
    same((await messages(room)).bodies, ["public"]);
    doesNotMatch(await fetchText(`/muc_log/${local}/latest`), /private/);
  }
});

Deno.test("the calendar is exact, and edits reach across days", async () => {
  const { room, local } = await createRoom(await server.user("ann"));

  const moderated =
    `<moderated xmlns="urn:xmpp:message-moderate:1" by="${room}/Ann"/><reason>Spam</reason>`;
  const react = (emoji: string) =>
    `<reactions xmlns="urn:xmpp:reactions:0" id="a"><reaction>${emoji}</reaction></reactions>`;
  const [cy, di] = [`${room}/Cy`, `${room}/Di`];
  const entries = [
    oldMessage("a", "2024-02-29T00:00:00Z", cy, "<body>typo</body>"),
    oldMessage("b", "2024-02-29T12:00:00Z", cy, "<body>regret</body>"),
    oldMessage("c", "2024-02-29T23:59:59.999Z", di, "<body>buy now</body>"),
    oldMessage(
      "d",
      "2024-03-05",
      cy,
      `<body>fixed</body><replace xmlns="urn:xmpp:message-correct:0" id="sent-a"/>`,
    ),
    oldMessage("e", "2024-03-05", cy, retract("b")),
    oldMessage("f", "2024-03-05", di, retract("a")),
    oldMessage("g", "2024-03-05", di, retract("a", moderated)),
    oldMessage("h", "2024-03-05", room, retract("c", moderated)),
    oldMessage("i", "2024-03-06", di, react("👎")),
    oldMessage("j", "2024-03-06", di, react("👍")),
    ...["spam.example", "🇸🇵🇦🇲", "👩🏽‍💻", "❤️", "🇯🇵", "1️⃣"].map((text, n) =>
      oldMessage(`r${n}`, "2024-03-06", `${room}/R${n}`, react(text))
    ),
  ];
  await importInto(room, entries);

  const days = [
    ...(await fetchText(`/muc_log/${local}`)).matchAll(/href="([\d-]+)" title="(\d+)/g),
  ];
  same(days.map((day) => day.slice(1)), [["2024-03-05", "2"], ["2024-02-29", "3"]]);
  const day = await fetchText(`/muc_log/${local}/2024-02-29`);
  for (
    const part of [
      "typo",
      "2024-03-05#d",
      "retracted this",
      "removed by Ann",
      "Spam",
      ...["👍 1", "👩🏽‍💻 1", "❤️ 1", "🇯🇵 1", "1️⃣ 1"],
      `rel="next" href="2024-03-05"`,
    ]
  ) {
    ok(day.includes(part), part);
  }
  doesNotMatch(day, /regret|buy now|👎|spam\.example|🇸🇵|rel="prev"/);
  same((await messages(room)).bodies, ["fixed", "typo"]);
  await fetchText(`/muc_log/${local}/2023-02-29`, 400);
  await fetchText(`/muc_log/${local}/2024-02-29/more`, 404);
});

Deno.test("the API filters, pages while the room talks, and explains bad input", async () => {
  const ann = await server.user("ann");
  const { room } = await createRoom(ann);
  const entries = ["Café open", "tea", "cafe shut"].map((body, n) =>
    oldMessage(
      `n${n}`,
      `2024-01-0${n + 1}T08:00:00Z`,
      `${room}/${n ? "Cy" : "Di"}`,
      `<body>${body}</body>`,
    )
  );
  await importInto(room, entries);
  same((await messages(room, "q=CAFE")).bodies, ["cafe shut", "Café open"]);
  same((await messages(room, "q=cafe&nick=Di")).bodies, ["Café open"]);
  same((await messages(room, "since=2024-01-01T09:00:00Z&until=2024-01-02")).bodies, ["tea"]);
  const { bodies, next } = await messages(room, "limit=2");
  same(bodies, ["cafe shut", "tea"]);
  await say(ann, room, "<body>meanwhile</body>");
  same(await messages(room, `limit=1&cursor=${next}`), { bodies: ["Café open"], next: null });

  for (
    const bad of [
      "limit=0",
      "limit=1.5",
      "limit=many",
      "q=%22%22",
      "nick=%00",
      "limit=501",
      "since=2024-02-30",
      "until=soon",
      "cursor=x",
      `q=${"x".repeat(201)}`,
    ]
  ) {
    match(
      await fetchText(`/api/rooms/${room}/messages?${bad}`, 400),
      new RegExp(`Cannot use ${bad.split("=")[0]}`),
    );
  }
  await fetchText("/api/rooms/lobby/messages", 400);
  await fetchText("/api/rooms/lobby@example.org/messages", 404);
  await fetchText("/api/other", 404);
});

Deno.test("the Host header chooses the room service", async () => {
  const cy = await server.user("cy", { host: "second.test" });
  const { room, local } = await createRoom(cy);
  const roomsAt = (host: string) =>
    new Promise((resolve, reject) => {
      const options = { headers: { host }, agent: false };
      get(server.url("/api/rooms"), options, (response) => resolve(json(response))).on(
        "error",
        reject,
      );
    });
  same(await roomsAt("second.test"), { rooms: [{ jid: room, name: local, description: "" }] });
  ok(!JSON.stringify(await roomsAt("conference.localhost")).includes(local));
  await fetchText(`/muc_log/${local}/`);
});

Deno.test("an empty day is a 404 that leads on, but today is a page", async () => {
  const { room, local } = await createRoom(await server.user("ann"));
  match(await fetchText(`/muc_log/${local}/latest`), /data-live=/);
  await importInto(room, [oldMessage("a", "2023-12-31", `${room}/Cy`, "<body>old</body>")]);
  match(await fetchText(`/muc_log/${local}/2024-01-05`, 404), /href="2023-12-31"/);
  match(await fetchText(`/muc_log/${local}/?p=s`), /href="2023-12-31\?p=s"/);
  await importInto(room, [oldMessage("b", "2022-05-01", `${room}/Cy`, "<body>older</body>")]);
  match(await fetchText(`/muc_log/${local}/?p=s`), /December[^]*May/);
  for (const bad of ["2023-12-31?after=x", "2023-12-31.pdf", "live?after=x", "search?since=x"]) {
    match(await fetchText(`/muc_log/${local}/${bad}`, 400), /it must be/);
  }
});

Deno.test("a past day's ETag holds until the day changes", async () => {
  const { room, local } = await createRoom(await server.user("ann"));
  await importInto(room, [oldMessage("a", "2024-01-01", `${room}/Cy`, "<body>regret</body>")]);
  const paths = [`/muc_log/${local}/2024-01-01`, `/api/rooms/${room}/messages?until=2024-01-01`];
  const ask = async (path: string, tag = "") => {
    const response = await server.fetch(path, { headers: { "If-None-Match": tag } });
    await response.body?.cancel();
    return { status: response.status, tag: response.headers.get("etag")! };
  };
  const tags = await Promise.all(paths.map(async (path) => (await ask(path)).tag));
  const statuses = () => Promise.all(paths.map(async (p, n) => (await ask(p, tags[n])).status));
  same(await statuses(), [304, 304]);
  await importInto(room, [oldMessage("b", "2024-02-01", `${room}/Cy`, retract("a"))]);
  same(await statuses(), [200, 200]);
});

Deno.test("exports hold what the page shows, and no line can pose as another", async () => {
  const { room, local } = await createRoom(await server.user("ann"));
  const at = (id: string, content: string) => oldMessage(id, "2024-01-01", `${room}/Cy`, content);
  await importInto(room, [
    at("a", "<body>one\n[00:00:00] &lt;Di> two</body>"),
    at("b", "<body>/me waves</body>"),
    at("c", "<body>regret</body>"),
    at("d", retract("c")),
    { ...at("e", "<body>private</body>"), published: false },
  ]);
  same(
    await fetchText(`/muc_log/${local}/2024-01-01.txt`),
    "[00:00:00] <Cy> one\n    [00:00:00] <Di> two\n[00:00:00] * Cy waves\n" +
      "[00:00:00] * Cy retracted this message\n",
  );
  const lines = (await fetchText(`/muc_log/${local}/2024-01-01.jsonl`)).trim().split("\n");
  same(lines.map((line) => JSON.parse(line)).slice(1), [
    { id: "b", time: "2024-01-01T00:00:00.000Z", nick: "Cy", body: "/me waves", kind: "message" },
    { id: "c", time: "2024-01-01T00:00:00.000Z", nick: "Cy", body: "", kind: "retracted" },
  ]);
});

Deno.test("the OpenAPI document describes what the API takes and gives", async () => {
  const { room } = await createRoom(await server.user("ann"));
  await importInto(room, [oldMessage("a", "2024-01-01", `${room}/Cy`, "<body>hello</body>")]);
  const { openapi, paths } = JSON.parse(await fetchText("/api/openapi.json"));
  same(openapi, "3.1.0");
  const { parameters } = paths["/api/rooms/{room}/messages"].get;
  same(parameters.map(({ name }) => name), "room q nick since until cursor limit".split(" "));
  same(parameters.at(-1).schema, { type: "integer", minimum: 1, maximum: 500, default: 50 });
  same(parameters.filter(({ required }) => required).length, 1);
  for (const [path, { get }] of Object.keys(paths).map((path) => [path, paths[path]])) {
    const address = path.replace("{room}", room);
    if (get.security.length > 0) {
      same((await server.fetch(address, { method: "HEAD" })).status, 401);
      continue;
    }
    const { schema } = get.responses[200].content["application/json"];
    z.fromJSONSchema(schema).parse(JSON.parse(await fetchText(address)));
  }
});
