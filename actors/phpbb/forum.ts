/** The tables of one forum. */

import { type Logger, messageOf, UnavailableError } from "../contract/mod.ts";
import type { StoredPassword } from "../phpbb-hashes/messages.ts";
import { type Database, openDatabase, type Parameter, type Row } from "./database.ts";
import type { Source } from "./options.ts";

export interface ForumUser {
  readonly id: number;
  readonly type: number;
  /** As stored, with HTML entities. */
  readonly name: string;
  readonly email: string;
  readonly password: StoredPassword;
  /** The schema is that of phpBB 3.0, whose column is too short for bcrypt. */
  readonly oldSchema: boolean;
}

export interface Ban {
  readonly userId: number;
  readonly email: string;
  readonly ip: string;
  readonly isExemption: boolean;
}

export interface ForumSession {
  readonly id: string;
  /** In Unix seconds. */
  readonly lastActive: number;
  readonly autoLogin: boolean;
}

/** Methods reject with `UnavailableError` while the database is away. */
export class Forum {
  readonly #database: Promise<Database>;
  #failing = false;

  constructor(readonly source: Source, private readonly log: Logger) {
    this.#database = openDatabase(source);
  }

  userByCleanName(clean: string): Promise<ForumUser | undefined> {
    return this.#user("WHERE username_clean = ?", [clean]);
  }

  userById(id: number): Promise<ForumUser | undefined> {
    return this.#user("WHERE user_id = ?", [id]);
  }

  newestUser(): Promise<ForumUser | undefined> {
    return this.#user("WHERE user_type IN (0, 3) ORDER BY user_id DESC LIMIT 1", []);
  }

  async namesAfter(id: number): Promise<{ id: number; name: string }[]> {
    const query = "SELECT user_id, username FROM #users WHERE user_id > ? ORDER BY user_id";
    const rows = await this.#rows(query, [id]);
    return rows.map((row) => ({ id: Number(row.user_id), name: text(row.username) }));
  }

  /** Those in force that name this user, or any e-mail or IP address. */
  async bans(userId: number): Promise<Ban[]> {
    const rows = await this.#rows(
      `SELECT ban_userid, ban_email, ban_ip, ban_exclude FROM #banlist
       WHERE (ban_end = 0 OR ban_end >= ?) AND (ban_userid = ? OR ban_email <> '' OR ban_ip <> '')`,
      [Math.floor(Date.now() / 1000), userId],
    );
    return rows.map((row) => ({
      userId: Number(row.ban_userid),
      email: text(row.ban_email),
      ip: text(row.ban_ip),
      isExemption: Number(row.ban_exclude) === 1,
    }));
  }

  async sessions(userId: number): Promise<ForumSession[]> {
    const rows = await this.#rows(
      "SELECT session_id, session_time, session_autologin FROM #sessions WHERE session_user_id = ?",
      [userId],
    );
    return rows.map((row) => ({
      id: text(row.session_id),
      lastActive: Number(row.session_time),
      autoLogin: Number(row.session_autologin) === 1,
    }));
  }

  async setting(name: string): Promise<number | undefined> {
    const [row] = await this.#rows("SELECT config_value FROM #config WHERE config_name = ?", [
      name,
    ]);
    return row && Number(text(row.config_value));
  }

  /** Resolves with whether the user was still there. */
  async setPassword({ id, oldSchema }: ForumUser, hash: string): Promise<boolean> {
    const columns = oldSchema ? "user_password = ?, user_pass_convert = 0" : "user_password = ?";
    const query = this.#prefixed(`UPDATE #users SET ${columns} WHERE user_id = ?`);
    return await this.#use((database) => database.update(query, [hash, id])) === 1;
  }

  async close(): Promise<void> {
    await this.#database.then((database) => database.close()).catch(() => {});
  }

  /** All columns, since which there are depends on the forum's version and past. */
  async #user(condition: string, parameters: Parameter[]): Promise<ForumUser | undefined> {
    const [row] = await this.#rows(`SELECT * FROM #users ${condition}`, parameters);
    return row && {
      id: Number(row.user_id),
      type: Number(row.user_type),
      name: text(row.username),
      email: text(row.user_email),
      oldSchema: "user_pass_convert" in row,
      password: {
        hash: text(row.user_password),
        converted: Number(row.user_pass_convert) === 1,
        salt: text(row.user_passwd_salt),
        loginName: text(row.login_name),
      },
    };
  }

  #rows(query: string, parameters: Parameter[]): Promise<Row[]> {
    return this.#use((database) => database.rows(this.#prefixed(query), parameters));
  }

  #prefixed(query: string): string {
    return query.replace("#", this.source.table_prefix);
  }

  /** Logs only the first failure of an outage. */
  async #use<Result>(work: (database: Database) => Promise<Result>): Promise<Result> {
    try {
      const result = await work(await this.#database);
      if (this.#failing) this.log.info("The forum's database works again");
      this.#failing = false;
      return result;
    } catch (error) {
      const fields = { database: this.source.database, error: messageOf(error) };
      if (!this.#failing) this.log.error("Cannot use the forum's database", fields);
      this.#failing = true;
      throw new UnavailableError("The forum's database is unavailable");
    }
  }
}

/** Old MySQL schemas have binary columns. */
function text(value: unknown): string {
  return value instanceof Uint8Array ? new TextDecoder().decode(value) : String(value ?? "");
}
