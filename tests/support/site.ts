/** A test server's temporary folder and the config file in it. */

import { dirname, join } from "node:path";
import { stringify } from "smol-toml";

/** Options as in the TOML file. `undefined` takes one of the test defaults away. */
export type ConfigInput = Record<string, unknown>;

const TEST_DEFAULTS: ConfigInput = {
  hosts: ["localhost"],
  admins: ["admin@localhost"],
  data_path: "data",
  interfaces: ["127.0.0.1"],
  c2s_ports: [0],
  c2s_direct_tls_ports: [0],
  http_ports: [0],
  s2s_ports: [],
  component_ports: [],
  allow_registration: true,
  muc_room_locking: false,
  muc_room_default_public: true,
  muc_room_default_persistent: true,
  unlimited_networks: ["127.0.0.0/8"],
  default_iteration_count: 4096,
};

export class Site {
  readonly directory = Deno.makeTempDirSync({ prefix: "tercet-test-" });
  readonly configFile = join(this.directory, "tercet.toml");
  config: ConfigInput = {};
  readonly #base: ConfigInput;

  constructor(config: ConfigInput = {}, files: Record<string, string | Uint8Array> = {}) {
    this.#base = { ...TEST_DEFAULTS, ...config };
    this.configure({});
    for (const [name, content] of Object.entries(files)) this.writeFile(name, content);
  }

  /** Writes the config file: `changes` laid over the options that the site was made with. */
  configure(changes: ConfigInput): void {
    const entries = Object.entries({ ...this.#base, ...changes });
    this.config = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    this.writeFile("tercet.toml", stringify(this.config));
  }

  writeFile(name: string, content: string | Uint8Array): void {
    const path = join(this.directory, name);
    Deno.mkdirSync(dirname(path), { recursive: true });
    if (typeof content === "string") Deno.writeTextFileSync(path, content);
    else Deno.writeFileSync(path, content);
  }

  remove(): void {
    Deno.removeSync(this.directory, { recursive: true });
  }
}
