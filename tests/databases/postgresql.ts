import { readdirSync } from "node:fs";
import postgres from "postgres";
import { ensurePackages } from "../../scripts/peers/packages.ts";
import { Service } from "./service.ts";

/** PostgreSQL refuses to run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

/** Debian's PostgreSQL. `stop` is as abrupt as a crash. */
export class Postgresql extends Service {
  #databases = 0;

  static async launch(): Promise<Postgresql> {
    await ensurePackages(["postgresql"]);
    const server = new Postgresql();
    const user = Deno.uid() === 0 ? NOBODY : undefined;
    if (user) Deno.chownSync(server.directory, user.uid, user.gid);
    const programs = `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql").sort().at(-1)}/bin`;
    server.#write("password", "open sesame");
    const args = "-D data -U tercet --pwfile=password -A scram-sha-256 -E UTF8 --no-locale -N";
    const options = { args: args.split(" "), cwd: server.directory, ...user };
    const { success, stderr } = await new Deno.Command(`${programs}/initdb`, options).output();
    if (!success) throw new Error(`initdb failed: ${new TextDecoder().decode(stderr)}`);
    await server.start({
      command: [
        `${programs}/postgres`,
        ...`-D data -h 127.0.0.1 -p ${server.port} -k`.split(" "),
        "",
      ],
      readyLine: "ready to accept connections",
      stopSignal: "SIGQUIT",
      user,
    });
    return server;
  }

  /** The URL of a new, empty database. */
  async createDatabase(): Promise<string> {
    const name = `test${++this.#databases}`;
    const base = `postgres://tercet:open%20sesame@127.0.0.1:${this.port}`;
    const sql = postgres(`${base}/postgres`);
    await sql`create database ${sql(name)}`;
    await sql.end();
    return `${base}/${name}`;
  }

  #write(name: string, text: string): void {
    Deno.writeTextFileSync(`${this.directory}/${name}`, text, { mode: 0o644 });
  }
}
