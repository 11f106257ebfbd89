import { ensurePackages } from "../../scripts/peers/packages.ts";
import { Service } from "./service.ts";

/** Debian's NATS server, with a password. */
export class Nats extends Service {
  /** `settings` are further lines of its config file. */
  static async launch(settings = ""): Promise<Nats> {
    await ensurePackages(["nats-server"]);
    const server = new Nats();
    const config = [
      `listen: "127.0.0.1:${server.port}"`,
      `authorization { user: tercet, password: "open sesame" }`,
      settings,
    ];
    Deno.writeTextFileSync(`${server.directory}/nats.conf`, config.join("\n"));
    await server.start({
      command: ["/usr/sbin/nats-server", "-c", "nats.conf"],
      readyLine: "Server is ready",
      stopSignal: "SIGKILL",
    });
    return server;
  }

  get url(): string {
    return `nats://tercet:open%20sesame@127.0.0.1:${this.port}`;
  }
}
