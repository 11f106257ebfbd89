import { realpathSync } from "node:fs";
import { join } from "node:path";
import { ensureCondaProgram } from "../../scripts/peers/mod.ts";
import { until } from "../support/wait.ts";
import { Service } from "./service.ts";

const ADMIN = "admin:unlock";
const MEMBER = { name: "tercet", password: "open sesame", roles: [], type: "user" };

/** The Erlang node has no name, so it starts no epmd and listens for no other node. */
const ERLANG_FLAGS = "+Bd -noinput +sbwt none +sbwtdcpu none +sbwtdio none";

const settings = (directory: string, port: number, compression: string) => `
[couchdb]
single_node = true
file_compression = ${compression}
database_dir = ${directory}/data
view_index_dir = ${directory}/data
[smoosh]
state_dir = ${directory}/data
[chttpd]
bind_address = 127.0.0.1
port = ${port}
[admins]
${ADMIN.replace(":", " = ")}
[log]
level = info
`;

/** Apache CouchDB, which Tercet uses as a member of one database and not as an admin. */
export class Couchdb extends Service {
  #databases = 0;

  /** The default, Snappy, garbles text in the pinned build. */
  static async launch(compression = "deflate_6"): Promise<Couchdb> {
    const program = await ensureCondaProgram("couchdb", "3.3.1");
    const defaults = join(realpathSync(program), "../../etc/default.ini");
    const server = new Couchdb();
    const { directory, port } = server;
    Deno.writeTextFileSync(`${directory}/local.ini`, settings(directory, port, compression));
    Deno.writeTextFileSync(`${directory}/vm.args`, ERLANG_FLAGS);
    await server.start({
      command: [program],
      env: {
        COUCHDB_INI_FILES: `${defaults} ${directory}/local.ini`,
        COUCHDB_ARGS_FILE: `${directory}/vm.args`,
        ERL_CRASH_DUMP_SECONDS: "0",
      },
      readyLine: "Apache CouchDB has started on",
      stopSignal: "SIGKILL",
    });
    // It makes its database of users only after it has begun to listen.
    const user = `/_users/org.couchdb.user:${MEMBER.name}`;
    await until(
      () => server.#request("PUT", user, MEMBER).then(() => true, () => false),
      "CouchDB's users",
    );
    return server;
  }

  /** The URL of a new, empty database, with the login of its member. */
  async createDatabase(): Promise<string> {
    const path = `/test${++this.#databases}`;
    await this.#request("PUT", path);
    await this.#request("PUT", `${path}/_security`, { members: { names: [MEMBER.name] } });
    const login = `${MEMBER.name}:${encodeURIComponent(MEMBER.password)}`;
    return `http://${login}@127.0.0.1:${this.port}${path}`;
  }

  /** Reads a document as it is stored. */
  async read(databaseUrl: string, id: string): Promise<Record<string, unknown>> {
    const path = `${new URL(databaseUrl).pathname}/${encodeURIComponent(id)}`;
    return JSON.parse(await this.#request("GET", path));
  }

  async #request(method: string, path: string, body?: object): Promise<string> {
    const response = await fetch(`http://127.0.0.1:${this.port}${path}`, {
      method,
      headers: { authorization: `Basic ${btoa(ADMIN)}` },
      body: body && JSON.stringify(body),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(`Cannot ${method} "${path}": ${answer}`);
    return answer;
  }
}
