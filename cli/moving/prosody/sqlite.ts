/** Prosody's `sql` storage in a SQLite file, which is only read. */

import { basename } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { messageOf, OperatorError } from "../../../actors/contract/mod.ts";
import { Damage, required } from "../items.ts";
import { fromJson } from "./json.ts";
import type { LuaTable, LuaValue } from "./lua-data.ts";
import type { Shelf } from "./shelf.ts";
import { asTable, fromXml } from "./values.ts";

type Row = Record<string, unknown>;
type Place = [host: string, user: string, store: string];

const PLACES = `SELECT host, user, store FROM prosody
  UNION SELECT host, user, store FROM prosodyarchive ORDER BY host, store, user`;
const AT_PLACE = "WHERE host = ? AND user = ? AND store = ?";

/** Whether a file is a sound database of something else, such as a forum. */
export function isForeignDatabase(file: string): boolean {
  try {
    using database = new DatabaseSync(file, { readOnly: true });
    return !database.prepare("SELECT 1 FROM sqlite_master WHERE name = 'prosody'").get();
  } catch {
    return false;
  }
}

export class SqliteStores implements Disposable {
  readonly shelves: Shelf[];
  readonly #database: DatabaseSync;

  constructor(file: string) {
    try {
      this.#database = new DatabaseSync(file, { readOnly: true });
      this.shelves = this.#database.prepare(PLACES).all().map((row) => {
        const place: Place = [String(row.host), String(row.user), String(row.store)];
        const [host, user, store] = place;
        return {
          host,
          store,
          user: user || undefined,
          origin: `${basename(file)}: ${[host, store, user].filter(Boolean).join("/")}`,
          value: () => this.#value(place),
          records: () => this.#records(place),
        };
      });
    } catch (error) {
      throw new OperatorError(`Cannot read "${file}" as Prosody's database: ${messageOf(error)}`);
    }
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  /** Each text key has a row; all other keys share the row whose key is empty. */
  #value(place: Place): LuaTable {
    const table: LuaTable = new Map();
    const query = this.#database.prepare(`SELECT key, type, value FROM prosody ${AT_PLACE}`);
    for (const row of query.all(...place)) {
      const value = valueOf(row);
      if (row.key === "") asTable(value)?.forEach((member, key) => table.set(key, member));
      else if (value !== undefined) table.set(String(row.key), value);
    }
    return table;
  }

  *#records(place: Place): Generator<LuaValue | Damage> {
    const query = this.#database.prepare(
      `SELECT key, "when", "with", type, value FROM prosodyarchive ${AT_PLACE} ORDER BY sort_id`,
    );
    for (const row of query.iterate(...place)) {
      try {
        yield required(asTable(valueOf(row)), "XML element")
          .set("key", String(row.key)).set("when", Number(row.when)).set("with", String(row.with));
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        yield error;
      }
    }
  }
}

function valueOf({ type, value }: Row): LuaValue | undefined {
  const text = String(value);
  if (type === "string") return value instanceof Uint8Array ? value : text;
  if (type === "boolean") return text === "true";
  if (type === "number") return Number(text);
  if (type === "xml") return fromXml(text);
  try {
    return fromJson(JSON.parse(text));
  } catch {
    throw new Damage("It is not valid JSON");
  }
}
