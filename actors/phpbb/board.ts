/** The accounts of one host, which a forum keeps. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { localOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type AccountChange, passwordChanged } from "../accounts/messages.ts";
import { type LoginAttempt, UnavailableError } from "../contract/mod.ts";
import { formInput } from "../lib/phpbb-text.ts";
import { hashForumPassword, verifyForumPassword } from "../phpbb-hashes/messages.ts";
import { isLiveSession, isMember, mayLogIn } from "./admission.ts";
import { Directory } from "./directory.ts";
import type { PhpbbContext } from "./feature.ts";
import { Forum, type ForumUser } from "./forum.ts";
import type { Source } from "./options.ts";

const MOST_WAITING_HASHES = 40;
const LONGEST_PASSWORD_BYTES = 4096;

export class Board {
  readonly forum: Forum;
  readonly #directory: Directory;
  #waitingHashes = 0;

  constructor(private readonly context: PhpbbContext, source: Source) {
    this.forum = new Forum(source, context.log);
    this.#directory = new Directory(this.forum);
  }

  async checkPassword(attempt: LoginAttempt, password: string): Promise<{ jid?: string }> {
    const found = await this.#directory.byLogin(attempt.username);
    if (!found || !isMember(found.user)) {
      // Somebody's real hash takes as long as the right one would have.
      const standIn = await this.forum.newestUser();
      if (standIn) await this.#isPassword(standIn, password);
      return {};
    }
    const { user, local } = found;
    const proven = await this.#isPassword(user, password) ||
      (this.forum.source.sessionid_as_password && await isLiveSession(this.forum, user, password));
    const admitted = proven && await mayLogIn(this.forum, user, attempt.ip);
    return admitted ? { jid: `${local}@${attempt.host}` } : {};
  }

  async exists(jid: string): Promise<boolean> {
    return await this.#member(jid) !== undefined;
  }

  async stamp(jid: string, ip: string): Promise<string | undefined> {
    const user = await this.#member(jid);
    if (!user || !await mayLogIn(this.forum, user, ip)) return undefined;
    return createHash("sha256").update(`${user.id} ${user.password.hash}`).digest("hex");
  }

  async setPassword(change: AccountChange, password: string, keepSession?: string): Promise<void> {
    const { jid, source, ip } = change;
    if (formInput(password) === "" || Buffer.byteLength(password) > LONGEST_PASSWORD_BYTES) {
      const text = `A password must not be blank, nor longer than ${LONGEST_PASSWORD_BYTES} bytes`;
      throw new StanzaError("not-acceptable", { text });
    }
    const user = await this.#member(jid);
    const gone = new StanzaError("item-not-found", { text: `The forum has no account for ${jid}` });
    if (!user) throw gone;
    const scheme = user.oldSchema ? "phpass" : "bcrypt";
    const hash = await this.#queued(() =>
      this.context.call(hashForumPassword, { password, scheme })
    );
    if (!await this.forum.setPassword(user, hash)) throw gone;
    this.context.disconnect(jid, "reset", "The password was changed", keepSession);
    await this.context.emit(passwordChanged, { jid, source, ip });
  }

  async #member(jid: string): Promise<ForumUser | undefined> {
    const user = await this.#directory.byLocal(localOf(jid) ?? "");
    return user && isMember(user) ? user : undefined;
  }

  async #isPassword({ id, password: stored }: ForumUser, password: string): Promise<boolean> {
    const request = { password, stored };
    const verdict = await this.#queued(() => this.context.call(verifyForumPassword, request));
    if (verdict === "unsupported") {
      const scheme = /^\$[\w\\]{1,12}\$/.exec(stored.hash)?.[0] ?? "none";
      this.context.log.warn("Cannot check a password hash of this kind or cost", { id, scheme });
    }
    return verdict === "right";
  }

  async #queued<Result>(hash: () => Promise<Result>): Promise<Result> {
    if (this.#waitingHashes >= MOST_WAITING_HASHES) {
      throw new UnavailableError("Too many passwords are being checked");
    }
    this.#waitingHashes++;
    try {
      return await hash();
    } finally {
      this.#waitingHashes--;
    }
  }
}
