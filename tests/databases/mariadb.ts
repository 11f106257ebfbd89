import { ensurePackages } from "../../scripts/peers/packages.ts";
import { runCommand } from "../support/command.ts";
import { Service } from "./service.ts";

/** Debian's MariaDB, with the database `forum` for the user `forum`. */
export class Mariadb extends Service {
  readonly password = "open sesame";

  static async launch(): Promise<Mariadb> {
    await ensurePackages(["mariadb-server"]);
    const server = new Mariadb();
    const { directory, port } = server;
    const common = ["--no-defaults", `--datadir=${directory}/data`, "--innodb-log-file-size=4M"];
    if (Deno.uid() === 0) common.push("--user=root");
    const made = await runCommand(["mariadb-install-db", ...common, "--skip-test-db"]);
    if (made.code !== 0) throw new Error(`Cannot set up MariaDB: ${made.stdout}${made.stderr}`);
    Deno.writeTextFileSync(
      `${directory}/init.sql`,
      `CREATE DATABASE IF NOT EXISTS forum CHARACTER SET utf8 COLLATE utf8_bin;
      GRANT ALL ON forum.* TO forum@'127.0.0.1' IDENTIFIED BY '${server.password}';\n`,
    );
    const network = ["--bind-address=127.0.0.1", `--port=${port}`, "--skip-name-resolve"];
    const files = [`--socket=${directory}/socket`, `--init-file=${directory}/init.sql`];
    await server.start({
      command: ["/usr/sbin/mariadbd", ...common, ...network, ...files],
      readyLine: "ready for connections",
      stopSignal: "SIGKILL",
    });
    return server;
  }
}
