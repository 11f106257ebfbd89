import { deepStrictEqual as same, doesNotMatch, match } from "node:assert";
import { configure, createRoom, oldMessage, say } from "../archive/dialogue.ts";
import { uniqueName, until } from "../support/mod.ts";
import { fetchText, importInto, messages, retract, server } from "./server.ts";

async function found(room: string, q: string) {
  return (await messages(room, `q=${encodeURIComponent(q)}`)).bodies;
}

async function indexOf(room: string) {
  const rows = JSON.parse((await server.run("search", "status", "--json")).stdout);
  return rows.find((row) => row.room === room);
}

Deno.test("search finds what was just said, and marks it", async () => {
  const ann = await server.user("ann");
  const { room, local } = await createRoom(ann);
  const said = ["Crème brûlée &amp; tea", "brulee without creme", "東京都の天気", "京都は雨"];
  const ids = [];
  for (const text of said) ids.push(await say(ann, room, `<body>${text}</body>`));
  same(await found(room, "CREME brulee"), ["brulee without creme", "Crème brûlée & tea"]);
  same(await found(room, '"creme brulee"'), ["Crème brûlée & tea"]);
  same(await found(room, "creme -tea"), ["brulee without creme"]);
  same(await found(room, "京都 -東京"), ["京都は雨"]);
  same(await found(room, "雨"), ["京都は雨"]);
  same(await found(room, "-creme -雨"), ["東京都の天気"]);

  const page = await fetchText(`/muc_log/${local}/search?q=creme+tea&nick=ANN`);
  match(page, /<mark>Crème<\/mark> brûlée &amp; <mark>tea<\/mark>/);
  match(page, new RegExp(`href="\\d{4}-\\d\\d-\\d\\d#${ids[0]}"`));
  match(await fetchText(`/muc_log/${local}/search?q=tea&nick=Bob`), /Nothing found/);
  match(await fetchText(`/muc_log/${local}/search?q=tea&until=2020-01-01`), /Nothing found/);
  doesNotMatch(await fetchText(`/muc_log/${local}/search?q="><i>x`), /<i>/);
});

Deno.test("a search of all rooms pages through listed ones while they talk", async () => {
  const ann = await server.user("ann");
  const word = uniqueName("word").replace(/\W/g, "");
  const rooms = [];
  for (const settings of [{}, {}, { publicroom: "0" }, { membersonly: "1" }]) {
    rooms.push((await createRoom(ann, settings)).room);
  }
  for (let n = 0; n < 12; n++) await say(ann, rooms[n % 4], `<body>${word} ${n}</body>`);
  const seen = [];
  let cursor = "";
  do {
    const page = JSON.parse(await fetchText(`/api/search?q=${word}&limit=2&cursor=${cursor}`));
    seen.push(...page.messages.map(({ room, body }) => [rooms.indexOf(room), body.split(" ")[1]]));
    cursor = page.next;
    await say(ann, rooms[0], `<body>${word} later</body>`);
  } while (cursor);
  same(seen, [[1, "9"], [0, "8"], [1, "5"], [0, "4"], [1, "1"], [0, "0"]]);
  same((await fetchText(`/muc_log/@search?q=${word}`)).match(/<mark>/g)!.length, 9);
});

Deno.test("the index takes in imports, and gives up what is retracted or withdrawn", async () => {
  const ann = await server.user("ann");
  const { room } = await createRoom(ann);
  await say(ann, room, "<body>kept</body>");
  same(await found(room, "kept"), ["kept"]);
  const { postings } = await indexOf(room);

  const id = await say(ann, room, "<body>my secret</body>");
  same(await found(room, "secret"), ["my secret"]);
  await say(ann, room, `${retract(id)}<body>secret fallback</body>`);
  same(await found(room, "secret"), []);
  same((await indexOf(room)).postings, postings);

  await importInto(room, [
    oldMessage("a", "2020-01-01", `${room}/Cy`, "<body>kept long ago</body>"),
    { ...oldMessage("b", "2020-01-02", `${room}/Cy`, "<body>kept dark</body>"), published: false },
  ]);
  await server.restartActor("search");
  same(await found(room, "kept"), ["kept", "kept long ago"]);
  const before = await indexOf(room);
  same((await server.run("search", "rebuild", room)).stdout, `${room}: indexed\n`);
  same(await indexOf(room), before);
  match((await server.run("search", "rebuild", "no@such.room")).stderr, /must be a room/);

  await configure(ann, room, { membersonly: "1" });
  await until(async () => (await indexOf(room)).through === null);
  await configure(ann, room, { membersonly: "0" });
  same(await found(room, "kept"), ["kept", "kept long ago"]);
});
