/** Finds a forum's users by name or address. */

import { formInput } from "../lib/phpbb-text.ts";
import type { Forum, ForumUser } from "./forum.ts";
import { cleanName, foldCase, localPartOf, unescapeLocal } from "./names.ts";

const LONGEST_NAME = 255;
/** Only a renaming has to wait for this; new users are found at once. */
const REREAD_MS = 5 * 60_000;
const BEYOND_ASCII = /[^ -~]/;

export class Directory {
  /** Names whose `username_clean` only phpBB's own table of look-alikes could give. */
  #unusual = new Map<string, number>();
  #lastId = 0;
  #readAt = -Infinity;
  #reading?: Promise<void>;

  constructor(private readonly forum: Forum) {}

  /** The one user whose address has this local part. */
  async byLocal(local: string): Promise<ForumUser | undefined> {
    const user = await this.#byName(unescapeLocal(local));
    return user && localPartOf(user.name) === local ? user : undefined;
  }

  /** By a name as typed, escaped or not. A user whose address leads to another has none. */
  async byLogin(login: string): Promise<{ user: ForumUser; local: string } | undefined> {
    for (const name of new Set([unescapeLocal(login), login])) {
      const user = await this.#byName(name);
      const local = user && localPartOf(user.name);
      if (local && (await this.byLocal(local))?.id === user.id) return { user, local };
    }
    return undefined;
  }

  async #byName(typed: string): Promise<ForumUser | undefined> {
    if (typed.length > LONGEST_NAME) return undefined;
    const clean = cleanName(typed);
    // MySQL refuses to compare such characters with the three-byte columns of most forums.
    const user = /[\u{10000}-\u{10ffff}]/u.test(clean)
      ? undefined
      : await this.forum.userByCleanName(clean);
    if (user || !BEYOND_ASCII.test(typed)) return user;
    await (this.#reading ??= this.#catchUp().finally(() => this.#reading = undefined));
    const folded = foldCase(formInput(typed));
    const id = this.#unusual.get(folded);
    const found = id === undefined ? undefined : await this.forum.userById(id);
    return found && foldCase(found.name) === folded ? found : undefined;
  }

  async #catchUp(): Promise<void> {
    const afresh = performance.now() - this.#readAt > REREAD_MS;
    const users = await this.forum.namesAfter(afresh ? 0 : this.#lastId);
    if (afresh) {
      this.#unusual = new Map();
      this.#readAt = performance.now();
    }
    for (const { id, name } of users) {
      this.#lastId = id;
      if (!BEYOND_ASCII.test(name)) continue;
      const folded = foldCase(name);
      if (!this.#unusual.has(folded)) this.#unusual.set(folded, id);
    }
  }
}
