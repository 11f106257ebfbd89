import { Postgresql } from "../databases/postgresql.ts";
import { testForum } from "../phpbb/forum.ts";
import { testSilence } from "../phpbb/silence.ts";

const forum = testForum("PostgreSQL", async () => {
  const server = await Postgresql.launch();
  const { hostname: host, username, password, pathname } = new URL(await server.createDatabase());
  const sql = { driver: "PostgreSQL", host, port: server.port, database: pathname.slice(1) };
  return Object.assign(server, { sql: { ...sql, username, password: decodeURI(password) } });
});

testSilence("PostgreSQL", forum);
