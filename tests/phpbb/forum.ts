/** A forum's tables, and what must hold whichever database they are in. */

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import { openDatabase } from "../../actors/phpbb/database.ts";
import { sourceOf } from "../../actors/phpbb/options.ts";
import { child, childText, elements } from "../../xmpp/element.ts";
import { startTestServer, type TestServer, until } from "../support/mod.ts";

export const PASSWORD = "plum tree 42";
const QUICK_HASH = "f9dec4226176c3f9e78055978a992d4f";
const FAST_NS = "urn:xmpp:fast:0";
const TOKEN = "HT-SHA-256-NONE";
const TABLES = [
  `board_users (user_id int primary key, user_type int, username varchar(255),
    username_clean varchar(255), user_password varchar(255), user_email varchar(100))`,
  `board_banlist (ban_userid int, ban_email varchar(100), ban_ip varchar(40), ban_end int,
    ban_exclude int)`,
  `board_sessions (session_id char(32), session_user_id int, session_time int,
    session_autologin int)`,
  "board_config (config_name varchar(255), config_value varchar(255))",
];

export interface ForumDatabase extends AsyncDisposable {
  sql: Record<string, unknown>;
  stop(): Promise<void>;
  start(): Promise<void>;
}

const now = () => Math.floor(Date.now() / 1000);

/** Registers the tests, and returns what further ones need. */
export function testForum(kind: string, create: () => Promise<ForumDatabase>) {
  let database: ForumDatabase;
  let server: TestServer;
  let settings: Record<string, unknown>;
  let lastId = 1;

  async function sql(query: string, ...parameters) {
    const connection = await openDatabase(sourceOf(database.sql, "/"));
    try {
      return await connection[query.startsWith("SELECT") ? "rows" : "update"](query, parameters);
    } finally {
      await connection.close();
    }
  }
  async function addUser(name: string, { clean = name, type = 0, hash = QUICK_HASH } = {}) {
    const values = [++lastId, type, name, clean, hash, `${clean}@Mail.test`];
    await sql("INSERT INTO board_users VALUES (?, ?, ?, ?, ?, ?)", ...values);
    return values[0];
  }
  /** The bare JID, or the name of the failure. */
  async function logIn(name: string, password = PASSWORD) {
    await using stream = await server.connect();
    await stream.secure();
    const answer = await stream.tryPlain(name, password);
    if (answer.name !== "success") return elements(answer)[0].name;
    await stream.open();
    return (await stream.bind()).split("/")[0];
  }
  const ban = ({ id = 0, email = "", ip = "", end = 0, exclude = 0 }) =>
    sql("INSERT INTO board_banlist VALUES (?, ?, ?, ?, ?)", id, email, ip, end, exclude);

  Deno.test.beforeAll(async () => {
    database = await create();
    for (const table of TABLES) await sql(`CREATE TABLE ${table}`);
    settings = { ...database.sql, table_prefix: "board_", sessionid_as_password: true };
    server = await startTestServer({ config: { authentication: "phpbb3", sql: settings } });
  });
  Deno.test.afterAll(async () => {
    await using _database = database;
    await server[Symbol.asyncDispose]();
  });

  Deno.test(`${kind}: each forum name has one address, however it is typed`, async () => {
    const names = [
      ["Ann Lee", "ann lee", "ann\\20lee", "ANN  LEE"],
      ["O'Neil", "o\u02b9neil", "o\\27neil", "o'neil"],
      ["R&amp;D", "r&amp;d", "r\\26d", "R&D"],
      ["Straße", "strasse", "strasse", "STRAßE"],
      ["Søren", "so\u0337ren", "søren", "SØREN"],
      ["Ира", "иpa", "ира", "ИРА"],
      ["who?", "who\u0294", "who?", "Who?"],
    ];
    for (const [name, clean, local, typed] of names) {
      await addUser(name, { clean });
      assert.equal(await logIn(typed), `${local}@localhost`);
      assert.equal(await logIn(local), `${local}@localhost`);
    }
    for (const name of ["nobody", "' OR ''='", "😀", "%"]) {
      assert.equal(await logIn(name), "not-authorized");
    }
    assert.equal(await logIn("Ann Lee", "plum tree 4"), "not-authorized");
    await addUser("Ａnn Lee", { clean: "an impostor" });
    assert.equal(await logIn("an impostor"), "not-authorized");
  });

  Deno.test(`${kind}: only PLAIN is offered, and an offline member gets messages`, async () => {
    await addUser("Pat Doe", { clean: "pat doe" });
    await addUser("quinn");
    await using stream = await server.connect();
    assert.doesNotMatch(JSON.stringify(await stream.secure()), /SCRAM|iq-register/);
    await using quinn = await server.login("quinn@localhost", PASSWORD);
    quinn.send(`<message to="pat\\20doe@localhost" type="chat"><body>Hi</body></message>`);
    await quinn.roundTrip();
    await using pat = await server.login("Pat Doe@localhost", PASSWORD);
    await pat.goOnline();
    assert.equal(childText(await pat.expect("<message/>"), "body"), "Hi");
  });

  Deno.test(`${kind}: account types and bans decide who logs in`, async () => {
    await addUser("inactive", { type: 1 });
    await addUser("bot", { type: 2 });
    await ban({ id: await addUser("banned") });
    await ban({ id: await addUser("founder", { type: 3 }) });
    await ban({ id: await addUser("forgiven"), end: now() - 5 });
    await addUser("spam1");
    await ban({ email: "SPAM*@mail.*" });
    await ban({ id: await addUser("spam2"), exclude: 1 });
    for (const name of ["inactive", "bot", "banned", "spam1"]) {
      assert.equal(await logIn(name), "not-authorized", name);
    }
    for (const name of ["founder", "forgiven", "spam2"]) {
      assert.equal(await logIn(name), `${name}@localhost`);
    }
    await ban({ ip: "127.0.*" });
    assert.equal(await logIn("forgiven"), "not-authorized");
    await sql("DELETE FROM board_banlist");
  });

  Deno.test(`${kind}: a forum session id serves as a password until it expires`, async () => {
    const addSession = (digit: string, user, idle: number, auto = 0) =>
      sql(
        "INSERT INTO board_sessions VALUES (?, ?, ?, ?)",
        digit.repeat(32),
        user,
        now() - idle,
        auto,
      );
    const id = await addUser("sam");
    await addSession("0", id, 3500);
    await addSession("1", id, 3700);
    await addSession("2", id, 3 * 86_400, 1);
    await sql("INSERT INTO board_users VALUES (1, 2, 'Anonymous', 'anonymous', '', '')");
    await addSession("3", 1, 0);
    const outcomes = (name: string, ...ids: string[]) =>
      Promise.all(ids.map(async (id) => await logIn(name, id) !== "not-authorized"));
    const [live, stale, auto, guest] = [..."0123"].map((digit) => digit.repeat(32));
    assert.deepEqual(await outcomes("sam", live, auto), [true, true]);
    assert.deepEqual(await outcomes("sam", stale, guest, live.slice(1)), [false, false, false]);
    assert.deepEqual(await outcomes("anonymous", guest), [false]);
    await sql("INSERT INTO board_config VALUES ('max_autologin_time', '2')");
    assert.deepEqual(await outcomes("sam", auto), [false]);
    await ban({ id });
    assert.deepEqual(await outcomes("sam", live), [false]);
  });

  Deno.test(`${kind}: a password change writes bcrypt, and ends other sessions`, async () => {
    const id = await addUser("Vi Lo", { clean: "vi lo" });
    await using desk = await server.login("vi lo@localhost", PASSWORD);
    await using phone = await server.login("vi lo@localhost", PASSWORD);
    const ask = (fields: string) =>
      `<iq type="set"><query xmlns="jabber:iq:register">${fields}</query></iq>`;
    const change = (name: string) =>
      ask(`<username>${name}</username><password>a&amp;b</password>`);
    await desk.iqError(change("quinn"), "not-allowed");
    await desk.iqError(ask("<remove/>"), "not-allowed");
    await desk.iq(change("vi\\20lo"));
    await phone.stream.expectStreamError("reset");
    const [row] = await sql("SELECT user_password FROM board_users WHERE user_id = ?", id);
    assert.match(row.user_password, /^\$2y\$10\$.{53}$/);
    assert.equal(await logIn("vi lo", "a&b"), "vi\\20lo@localhost");
    assert.equal(await logIn("vi lo"), "not-authorized");
    await ban({ id });
    await desk.iqError(change("vi\\20lo"), "forbidden");
  });

  Deno.test(`${kind}: a FAST token works until a ban or a new password`, async () => {
    const id = await addUser("Wu Li", { clean: "wu li" });
    async function authenticate(mechanism: string, response: Buffer, extra: string) {
      await using stream = await server.connect();
      await stream.secure();
      stream.send(`<authenticate xmlns="urn:xmpp:sasl:2" mechanism="${mechanism}">
        <initial-response>${response.toString("base64")}</initial-response>
        <user-agent id="phone"/>${extra}</authenticate>`);
      return await stream.next();
    }
    async function tokenLogin(name: string) {
      const request = `<request-token xmlns="${FAST_NS}" mechanism="${TOKEN}"/>`;
      const success = await authenticate("PLAIN", Buffer.from(`\0${name}\0${PASSWORD}`), request);
      const { token } = child(success, "token", FAST_NS)!.attrs;
      const proof = createHmac("sha256", token!).update("Initiator").digest();
      const response = Buffer.concat([Buffer.from(`${name}\0`), proof]);
      return async () => (await authenticate(TOKEN, response, `<fast xmlns="${FAST_NS}"/>`)).name;
    }
    const beforeBan = await tokenLogin("wu\\20li");
    assert.equal(await beforeBan(), "success");
    await ban({ id });
    assert.equal(await beforeBan(), "failure");
    await sql("DELETE FROM board_banlist");
    const beforeChange = await tokenLogin("wu\\20li");
    assert.equal(await beforeChange(), "success");
    await sql("UPDATE board_users SET user_password = ? WHERE user_id = ?", "0".repeat(32), id);
    assert.equal(await beforeChange(), "failure");
  });

  Deno.test(`${kind}: logins fail for now while the database is away, and recover`, async () => {
    await addUser("rae");
    await database.stop();
    assert.equal(await logIn("rae"), "temporary-auth-failure");
    await server.expectLog("Cannot use the forum's database");
    await database.start();
    await until(async () => await logIn("rae") === "rae@localhost");
  });

  return { sql, addUser, logIn, ban, server: () => server, settings: () => settings };
}
