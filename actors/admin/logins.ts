/** Who is logged in to the pages. Logins outlive a restart of the actor, not one of the server. */

import type { Notice } from "../../routes/admin/frame.ts";
import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { credentialStamp } from "../contract/stream-messages.ts";
import { hashToken } from "../lib/bearer.ts";
import { hostsOf } from "./authority.ts";
import type { AdminContext } from "./feature.ts";

const PREFIX = "login ";
const SECRET_LENGTH = 43;
const LOGINS_PER_ADMIN = 10;

export interface Login {
  readonly key: string;
  readonly jid: string;
  /** The account's `credentialStamp` at the time. */
  readonly stamp: string;
  readonly since: number;
  /** Every form carries it, and another site cannot know it. */
  readonly formToken: string;
  /** How the last action went, until a page has shown it. */
  readonly notice?: Notice;
}

export class Logins {
  constructor(private readonly context: AdminContext) {}

  /** Resolves with the secret for the cookie. */
  async start(jid: string, stamp: string): Promise<string> {
    const secret = randomId(SECRET_LENGTH);
    const key = PREFIX + await hashToken(secret);
    const formToken = randomId(SECRET_LENGTH);
    const login: Login = { key, jid, stamp, since: Date.now(), formToken };
    this.context.memory.set(key, login);
    const own = this.#all().filter((other) => other.jid === jid);
    for (const oldest of own.slice(0, -LOGINS_PER_ADMIN)) this.end(oldest);
    return secret;
  }

  /** The login of a cookie, if its account is still an admin and has the same password. */
  async resume(secret: string | undefined, ip: string): Promise<Login | undefined> {
    if (!secret) return undefined;
    const login = this.context.memory.get<Login>(PREFIX + await hashToken(secret));
    if (!login || await this.#holds(login, ip)) return login;
    this.end(login);
    return undefined;
  }

  /** Absent while the account may not log in. */
  async stampOf(jid: string, ip: string): Promise<string | undefined> {
    if (!this.context.canCall(credentialStamp, domainOf(jid))) return undefined;
    return (await this.context.call(credentialStamp, { jid, ip }, domainOf(jid))).stamp;
  }

  setNotice({ key }: Login, notice: Notice | undefined): void {
    const login = this.context.memory.get<Login>(key);
    if (login) this.context.memory.set(key, { ...login, notice });
  }

  end({ key }: Login): void {
    this.context.memory.delete(key);
  }

  endWhere(isOver: (login: Login) => boolean): void {
    for (const login of this.#all().filter(isOver)) this.end(login);
  }

  async #holds({ jid, stamp, since }: Login, ip: string): Promise<boolean> {
    return Date.now() - since < this.context.options().admin_session_lifetime &&
      await this.stampOf(jid, ip) === stamp &&
      hostsOf(this.context.settings, jid).length > 0;
  }

  /** Oldest first. */
  #all(): Login[] {
    return this.context.memory.entries<Login>(PREFIX).map(([, login]) => login)
      .sort((one, other) => one.since - other.since);
  }
}
