import { once } from "node:events";
import net from "node:net";

/** One node's way to a loopback port. While it is unplugged, nothing gets through. */
export class Cable implements Disposable {
  port = 0;
  #plugged = true;
  readonly #sockets = new Set<net.Socket>();
  readonly #listener = net.createServer({ noDelay: true }, (near) => this.#carry(near));

  private constructor(private readonly target: number) {}

  static async lay(target: number): Promise<Cable> {
    const cable = new Cable(target);
    await once(cable.#listener.listen(0, "127.0.0.1"), "listening");
    cable.port = (cable.#listener.address() as net.AddressInfo).port;
    return cable;
  }

  unplug(): void {
    this.#plugged = false;
    for (const socket of this.#sockets) socket.destroy();
  }

  plugIn(): void {
    this.#plugged = true;
  }

  [Symbol.dispose](): void {
    this.unplug();
    this.#listener.close();
  }

  #carry(near: net.Socket): void {
    if (!this.#plugged) return void near.destroy();
    const far = net.connect({ host: "127.0.0.1", port: this.target, noDelay: true });
    for (const [from, to] of [[near, far], [far, near]]) {
      this.#sockets.add(from);
      from.on("error", () => {}).on("close", () => {
        this.#sockets.delete(from);
        to.destroy();
      }).pipe(to);
    }
  }
}
