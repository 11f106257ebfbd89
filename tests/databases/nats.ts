import { connect } from "@nats-io/transport-node";
import { ensurePackages } from "../../scripts/peers/packages.ts";
import { Service } from "./service.ts";

/** Debian's NATS server, with a password. */
export class Nats extends Service {
  /** `settings` are further lines of its config file. */
  static async launch(settings = "", files: Record<string, string> = {}): Promise<Nats> {
    await ensurePackages(["nats-server"]);
    const server = new Nats();
    const config = [
      `listen: "127.0.0.1:${server.port}"`,
      `authorization { user: tercet, password: "open sesame" }`,
      `pid_file: "nats.pid"`,
      settings,
    ];
    for (const [name, text] of Object.entries({ ...files, "nats.conf": config.join("\n") })) {
      Deno.writeTextFileSync(`${server.directory}/${name}`, text);
    }
    await server.start({
      command: ["/usr/sbin/nats-server", "-c", "nats.conf"],
      readyLine: "Server is ready",
      stopSignal: "SIGKILL",
    });
    return server;
  }

  get pid(): number {
    return Number(Deno.readTextFileSync(`${this.directory}/nats.pid`));
  }

  /** Counts how often a text crosses the bus while `work` runs. */
  async countDuring(text: string, work: () => Promise<void>): Promise<number> {
    const servers = `127.0.0.1:${this.port}`;
    const watcher = await connect({ servers, user: "tercet", pass: "open sesame" });
    let count = 0;
    try {
      watcher.subscribe("tercet.>", {
        callback: (_, message) => void (count += message.string().split(text).length - 1),
      });
      await watcher.flush();
      await work();
      await watcher.flush();
      return count;
    } finally {
      await watcher.close();
    }
  }

  get url(): string {
    return `nats://tercet:open%20sesame@127.0.0.1:${this.port}`;
  }
}
