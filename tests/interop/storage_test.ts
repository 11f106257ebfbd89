import assert from "node:assert/strict";
import { CouchBackend } from "../../storage/couchdb/backend.ts";
import { CouchDatabase } from "../../storage/couchdb/database.ts";
import { PostgresBackend } from "../../storage/postgresql/backend.ts";
import { Couchdb } from "../databases/couchdb.ts";
import { Postgresql } from "../databases/postgresql.ts";
import { readAll, testBackend } from "../storage/backend-contract.ts";
import { startTestServer, until } from "../support/mod.ts";

let couchdb: Couchdb;
let postgresql: Postgresql;
Deno.test.beforeAll(async () => {
  [couchdb, postgresql] = await Promise.all([Couchdb.launch(), Postgresql.launch()]);
});
Deno.test.afterAll(async () => {
  await couchdb[Symbol.asyncDispose]();
  await postgresql[Symbol.asyncDispose]();
});

const KINDS = {
  couchdb: { server: () => couchdb, open: (url) => CouchBackend.open(url) },
  postgresql: { server: () => postgresql, open: (url) => PostgresBackend.open(url, "here") },
};
const ROSTER = `<iq type="get"><query xmlns="jabber:iq:roster"/></iq>`;
const addContact = (jid: string) =>
  `<iq type="set"><query xmlns="jabber:iq:roster"><item jid="${jid}"/></query></iq>`;

for (const [kind, { server: database, open }] of Object.entries(KINDS)) {
  testBackend(kind, async () => {
    const url = new URL(await database().createDatabase());
    return { open: () => open(url), [Symbol.asyncDispose]: () => Promise.resolve() };
  });

  Deno.test(`${kind}: an earlier opener can no longer write`, async () => {
    const url = new URL(await database().createDatabase());
    const stalled = await open(url);
    await stalled.commit(new Map([["a", "1"]]));
    const current = await open(url);
    await assert.rejects(stalled.commit(new Map([["b", "2"]])));
    await assert.rejects(stalled.commit(new Map([["b", "2"]])), /opened again/);
    await current.commit(new Map([["c", "3"]]));
    assert.deepEqual(await readAll(current), [["a", "1"], ["c", "3"]]);
    await stalled.close();
    await current.close();
  });

  Deno.test(`${kind}: an installation moves in, outlives an outage, and moves out`, async () => {
    await using server = await startTestServer({ allowErrors: ["The database failed"] });
    const first = await server.user("ann");
    await first.iq(addContact("before@example.org"));
    const file = `${server.directory}/backup`;
    assert.equal((await server.cli("backup", file)).code, 0);
    const moved = { storage: kind, [`${kind}_url`]: await database().createDatabase() };
    await server.restart(moved);
    await assert.rejects(server.login(first.bare, first.password));
    await server.stop();
    assert.equal((await server.cli("restore", "--force", file)).code, 0);

    await server.start();
    const ann = await server.login(first.bare, first.password);
    await database().stop();
    const refusal = await ann.iqError(addContact("lost@example.org"), "internal-server-error");
    assert.match(JSON.stringify(refusal), /"wait"/);
    await database().start();
    await until(() => ann.iq(addContact("after@example.org")).catch(() => false));
    await server.restartActor("storage");
    assert.equal((await server.cli("backup", "--force", file)).code, 0);

    await server.restart({ data_path: "elsewhere" });
    await server.stop();
    assert.equal((await server.cli("restore", "--force", file)).code, 0);
    await server.start();
    const roster = JSON.stringify(await (await server.login(ann.bare, ann.password)).iq(ROSTER));
    assert.deepEqual(roster.match(/\w+(?=@example.org)/g)!.sort(), ["after", "before"]);
  });
}

Deno.test("postgresql: a second installation is refused, and no password is shown", async () => {
  const config = { storage: "postgresql", postgresql_url: await postgresql.createDatabase() };
  await using _first = await startTestServer({ config });
  await assert.rejects(
    startTestServer({ config }),
    ({ message }) => /Another Tercet is using it/.test(message) && !message.includes("sesame"),
  );
});

Deno.test("couchdb: a commit that is cut off at any request is there whole or not at all", async () => {
  const url = new URL(await couchdb.createDatabase());
  let requestsLeft = Infinity;
  await using proxy = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (asked) => {
      const { method, headers } = asked;
      const body = method === "GET" ? undefined : await asked.text();
      if (requestsLeft < 0) return new Response("Cut off", { status: 502 });
      const answer = await fetch(new URL(new URL(asked.url).pathname, url.origin), {
        method,
        headers,
        body,
      });
      const text = await answer.text();
      // The last request takes effect, but its answer is lost.
      return --requestsLeft < 0 ? new Response("Cut off", { status: 502 }) : new Response(text);
    },
  );
  const proxied = Object.assign(new URL(url), { port: proxy.addr.port });
  const round = (number) => new Map(Array.from({ length: 600 }, (_, n) => [`k${n}`, `${number}`]));
  let backend = await CouchBackend.open(proxied);
  await backend.commit(round(-2));
  let expected = -2;
  for (let allowed = -1; allowed < 5; allowed++) {
    requestsLeft = allowed;
    await assert.rejects(backend.commit(round(allowed)), /502/);
    requestsLeft = Infinity;
    if (allowed >= 0) expected = allowed;
    // Both ways back: the same process goes on, or another starts after a crash.
    if (allowed % 2 === 0) backend = await CouchBackend.open(proxied);
    assert.deepEqual(new Map(await readAll(backend)), round(expected));
  }
});

Deno.test("couchdb: a missing or incomplete URL stops the start", async () => {
  const config = { storage: "couchdb", couchdb_url: `http://127.0.0.1:${couchdb.port}/` };
  await assert.rejects(startTestServer({ config }), /couchdb_url.*must be a URL such as/);
  await assert.rejects(startTestServer({ config: { storage: "couchdb" } }), /set couchdb_url/);
});

Deno.test("couchdb: a wrong password or database stops the start, and no password is shown", async () => {
  const url = await couchdb.createDatabase();
  const wrong = { 401: url.replace("open", "shut"), 404: `${url}-absent` };
  for (const [status, couchdb_url] of Object.entries(wrong)) {
    await assert.rejects(
      startTestServer({ config: { storage: "couchdb", couchdb_url } }),
      ({ message }) => message.includes(`answered ${status}`) && !message.includes("sesame"),
    );
  }
});

Deno.test("couchdb: a server that garbles text is refused until its setting is changed", async () => {
  await using faulty = await Couchdb.launch("snappy");
  const config = { storage: "couchdb", couchdb_url: await faulty.createDatabase() };
  await assert.rejects(startTestServer({ config }), /garbles what it stores.*deflate_6/);

  await faulty.stop();
  const file = `${faulty.directory}/local.ini`;
  Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace("snappy", "deflate_6"));
  await faulty.start();
  await using server = await startTestServer({ config });
  const ann = await server.user("ann");
  const contact = `${"abc".repeat(100)}@example.org`;
  await ann.iq(addContact(contact));
  await server.restart(config);
  const again = await server.login(ann.bare, ann.password);
  assert.ok(JSON.stringify(await again.iq(ROSTER)).includes(contact));
});

Deno.test("couchdb: a database whose earlier text comes back changed is refused", async () => {
  const url = new URL(await couchdb.createDatabase());
  await CouchBackend.open(url);
  const database = new CouchDatabase(url);
  await database.write([{ ...await database.get("tercet-probe"), text: "ab\0\0" }]);
  await assert.rejects(CouchBackend.open(url), /garbles what it stored earlier/);
});
