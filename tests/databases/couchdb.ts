import { ensureNpmPackages } from "../../scripts/peers/npm.ts";
import { Service } from "./service.ts";

const PROGRAM = `
  const [modules, port] = process.argv.slice(1);
  const PouchDB = require(modules + "/pouchdb");
  const serve = require(modules + "/express-pouchdb");
  serve(PouchDB, { mode: "minimumForPouchDB" }).listen(port, "127.0.0.1", () => console.log("up"));
`;

/** CouchDB is not in Debian, so express-pouchdb, which has its HTTP API, stands in for it. */
export class Couchdb extends Service {
  #databases = 0;

  static async launch(): Promise<Couchdb> {
    const modules = await ensureNpmPackages({ "express-pouchdb": "4.2.0", "pouchdb": "9.0.0" });
    const server = new Couchdb();
    await server.start({
      command: ["node", "-e", PROGRAM, modules, String(server.port)],
      readyLine: "up",
      stopSignal: "SIGKILL",
    });
    return server;
  }

  /** The URL of a new, empty database. */
  async createDatabase(): Promise<string> {
    const url = `http://127.0.0.1:${this.port}/test${++this.#databases}`;
    const response = await fetch(url, { method: "PUT" });
    const answer = await response.text();
    if (!response.ok) throw new Error(`Cannot create "${url}": ${answer}`);
    return url;
  }
}
