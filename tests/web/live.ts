import { deepStrictEqual as same, doesNotMatch, match } from "node:assert";
import { configure, createRoom, say } from "../archive/dialogue.ts";
import { inTime } from "../support/wait.ts";
import { fetchText, retract, server } from "./server.ts";

async function follow(path: string, headers = {}) {
  const response = await server.fetch(path, { headers });
  same(response.headers.get("content-type"), "text/event-stream");
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  return {
    async next() {
      while (true) {
        const found = /(?:id: (.*)\n)?event: (.*)\ndata: (.*)\n\n/.exec(unread);
        if (found) {
          unread = unread.slice(found.index + found[0].length);
          return { id: found[1], text: `${found[2]} ${JSON.parse(found[3])}` };
        }
        const { done, value } = await inTime(reader.read(), "an event");
        if (done) return { text: "(ended)" };
        unread += value;
      }
    },
    [Symbol.asyncDispose]: () => reader.cancel(),
  };
}

Deno.test("today's page gets lines and changes, resumes, and ends when the room closes", async () => {
  const ann = await server.user("ann");
  const { room, local } = await createRoom(ann);
  const shown = await say(ann, room, "<body>shown</body>");
  const feed = /data-live="([^"]*)"/.exec(await fetchText(`/muc_log/${local}/latest`))![1];
  await say(ann, room, "<body>between</body>");
  await using live = await follow(`/muc_log/${local}/${feed}`);
  const between = await live.next();
  match(between.text, /^line .*between/);

  await say(ann, room, "<body>two\n\nevent: end</body>");
  match((await live.next()).text, /^line .*two\n\nevent: end/);
  await say(ann, room, retract(shown));
  const change = (await live.next()).text;
  match(change, new RegExp(`^change <li id="${shown}".*retracted this`));
  doesNotMatch(change, /shown/);

  await using resumed = await follow(`/muc_log/${local}/${feed}`, { "Last-Event-ID": between.id });
  match((await resumed.next()).text, /^change /);
  match((await resumed.next()).text, /^line .*two/);

  await configure(ann, room, { membersonly: "1" });
  await say(ann, room, "<body>private</body>");
  same((await live.next()).text, "end closed");
  same((await live.next()).text, "(ended)");
  await fetchText(`/muc_log/${local}/${feed}`, 403);
});
