import assert from "node:assert/strict";
import { openCouchdb, writeCouchdb } from "../../cli/moving/prosody/couchdb.ts";
import { Report } from "../../cli/moving/report.ts";

const exporter = {
  accounts: () => [{ jid: "ann@localhost" }],
  roster: () => ({ items: [{ jid: "bob@localhost", subscription: "both", groups: [] }] }),
  personalData: () => ({}),
};

/** Exports one roster to a stand-in, whose answers to writes are given. Returns what it was sent. */
async function exportTo(...answers: Response[]) {
  const written = [];
  await using couch = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      if (request.method === "GET") return Response.json({});
      const { docs, keys } = await request.json();
      if (!docs) {
        const stored = answers.length === 0 ? written.find(({ _id }) => _id === keys[0]) : {};
        return Response.json({ rows: [{ doc: { ...stored, _rev: `${written.length}-x` } }] });
      }
      written.push(...docs);
      return answers.shift();
    },
  );
  const database = await openCouchdb(`http://ann:hidden@127.0.0.1:${couch.addr.port}/xmpp`);
  await writeCouchdb(database, exporter, new Report(() => {}));
  return written;
}

Deno.test("a write to CouchDB is repeated after a conflict, and a refusal is an error", async () => {
  const conflict = () => Response.json([{ error: "conflict" }]);
  const written = await exportTo(conflict(), Response.json([{ rev: "2-x" }]));
  assert.deepEqual(written.map(({ _rev }) => _rev), ["0-x", "1-x"]);
  await assert.rejects(exportTo(...Array.from({ length: 5 }, conflict)), /Update conflict/);
  await assert.rejects(exportTo(Response.json([{ error: "forbidden" }])), /refused a document/);
  await assert.rejects(exportTo(new Response("", { status: 401 })), /answered 401: $/);
  await assert.rejects(exportTo(new Response('[{"rev":"2-x"}] junk')), /Cannot use the database/);
});
