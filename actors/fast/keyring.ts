/** Issues, checks and rotates the tokens of each client. */

import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { tokenProof } from "../../xmpp/sasl/hashed-token.ts";
import { sameBytes } from "../../xmpp/sasl/hashes.ts";
import { audited } from "../audit/messages.ts";
import { put, remove } from "../contract/mod.ts";
import {
  credentialStamp,
  type LoginToken,
  type TokenLogin,
  type TokenUse,
  type TokenVerdict,
} from "../contract/stream-messages.ts";
import type { FastContext } from "./feature.ts";
import { type Slots, type Token, tokens } from "./tables.ts";

const SECRET_LENGTH = 43;
/** Stands in for `never`, since a token must name its expiry. */
const LONGEST_TTL_MS = 100 * 365 * 86_400_000;

/** The only writer of the `tokens` table. The caller lets one account's requests take turns. */
export class Keyring {
  constructor(private readonly context: FastContext) {}

  async issue(jid: string, { client, mechanism, ip }: TokenUse): Promise<{ token?: LoginToken }> {
    const { store } = this.context;
    const options = this.context.options(domainOf(jid));
    const stamp = await this.#stampOf(jid, ip);
    if (stamp === undefined) return {};
    const issued = Date.now();
    const expires = issued + Math.min(options.sasl2_fast_token_ttl, LONGEST_TTL_MS);
    const next = { secret: randomId(SECRET_LENGTH), mechanism, stamp, issued, expires };

    const entries = await store.scan(tokens, { prefix: [jid] });
    const own = entries.find(({ key }) => key[1] === client);
    const others = entries.filter((entry) => entry !== own);
    const kept = others
      .filter(({ value }) => holds(newestOf(value), stamp))
      .sort((left, right) => issuedOf(right.value) - issuedOf(left.value))
      .slice(0, options.sasl2_fast_max_clients - 1);
    await store.commit([
      ...others.filter((entry) => !kept.includes(entry)).map(({ key }) => remove(tokens, key)),
      put(tokens, [jid, client], { current: own?.value.current, next }),
    ]);
    if (!own) this.#audit("token-grant-created", jid, ip);
    if (kept.length < others.length) this.#audit("token-grant-revoked", jid, ip);
    return { token: { secret: next.secret, expires } };
  }

  async check(jid: string, login: TokenLogin): Promise<TokenVerdict> {
    const { store } = this.context;
    const { client, mechanism, proof, binding, invalidate } = login;
    const slots = await store.get(tokens, [jid, client]);
    const token = [slots?.next, slots?.current].find((candidate) =>
      candidate?.mechanism === mechanism &&
      sameBytes(tokenProof("Initiator", candidate.secret, binding), proof)
    );
    if (!token) return { refusal: "not-authorized" };

    const isValid = holds(token, await this.#stampOf(jid, login.ip));
    if (token === slots?.next && isValid && !invalidate) {
      await store.commit([put(tokens, [jid, client], { current: token })]);
    } else if (!isValid || invalidate) {
      // A stale token must not take with it the one that a later login was given.
      const next = isValid || token === slots?.next ? undefined : slots?.next;
      const key: [string, string] = [jid, client];
      await store.commit([next ? put(tokens, key, { next }) : remove(tokens, key)]);
      this.#audit(isValid ? "token-revoked" : "token-grant-revoked", jid, login.ip);
    }
    if (!isValid) return { refusal: "credentials-expired" };
    const { sasl2_fast_token_min_ttl: renewalAge } = this.context.options(domainOf(jid));
    const renew = !invalidate && Date.now() - token.issued >= renewalAge;
    return { jid, serverProof: tokenProof("Responder", token.secret, binding), renew };
  }

  #audit(type: string, user: string, ip: string): void {
    void this.context.emit(audited, { type, source: "fast", user, ip });
  }

  async #stampOf(jid: string, ip: string): Promise<string | undefined> {
    return (await this.context.call(credentialStamp, { jid, ip }, domainOf(jid))).stamp;
  }
}

function holds(token: Token | undefined, stamp: string | undefined): boolean {
  return token !== undefined && token.stamp === stamp && token.expires > Date.now();
}

function newestOf({ next, current }: Slots): Token | undefined {
  return next ?? current;
}

function issuedOf(slots: Slots): number {
  return newestOf(slots)?.issued ?? 0;
}
