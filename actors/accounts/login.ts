/** Answers SASL's questions, doing the same work whether or not the account exists. */

import { prepareLocal } from "../../xmpp/jid.ts";
import type { ScramCredentials, ScramHash } from "../../xmpp/sasl/scram.ts";
import { type LoginAttempt, messageOf } from "../contract/mod.ts";
import type { Census } from "./census.ts";
import type { Decoys } from "./decoys.ts";
import type { AccountsContext } from "./feature.ts";
import { accounts, type PasswordHashes } from "./messages.ts";
import { HASHES, isPassword } from "./passwords.ts";
import type { Registry } from "./registry.ts";

/** The login side of accounts. */
export class Logins {
  constructor(
    private readonly context: AccountsContext,
    private readonly registry: Registry,
    private readonly census: Census,
    private readonly decoys: Decoys,
  ) {}

  /** Answers `scramCredentials`. A disabled account keeps its salt, so that nothing shows. */
  async credentials(
    attempt: LoginAttempt,
    hash: ScramHash,
  ): Promise<{ jid?: string; credentials: ScramCredentials }> {
    const { jid, usable, hashes } = await this.#lookUp(attempt);
    const standIn = this.decoys.credentials(jid, hash, {
      iterations: this.context.options(attempt.host).default_iteration_count,
      salt: "uuid",
    });
    const known = hashes[hash];
    if (known && usable) return { jid, credentials: known };
    const { salt, iterations } = known ?? standIn;
    return { credentials: { ...standIn, salt, iterations } };
  }

  /** Answers `checkPassword`, and adds the variant that an imported account lacks. */
  async check(attempt: LoginAttempt, password: string): Promise<{ jid?: string }> {
    const { jid, usable, hashes } = await this.#lookUp(attempt);
    if (!await isPassword(password, hashes) || !usable) return {};
    if (HASHES.some((hash) => !hashes[hash])) {
      await this.registry.completeHashes(jid, hashes, password).catch((error) => {
        this.context.log.warn("Cannot complete password hashes", { jid, error: messageOf(error) });
      });
    }
    return await this.registry.stillAccepts(jid, hashes) ? { jid } : {};
  }

  async #lookUp(
    { host, username }: LoginAttempt,
  ): Promise<{ jid: string; usable: boolean; hashes: PasswordHashes }> {
    const local = prepareLocal(username);
    const jid = `${local ?? username}@${host}`;
    const decoy = this.#decoy(jid, host);
    const account = local ? await this.context.store.get(accounts, [jid]) : undefined;
    return { jid, usable: !!account && !account.disabled, hashes: account?.hashes ?? decoy };
  }

  /** Decoys take each shape as often as the host's accounts have it, so that none stands out. */
  #decoy(jid: string, host: string): PasswordHashes {
    const shape = this.census.shapeAt(host, this.decoys.placeOf(jid));
    const hashes: Partial<Record<ScramHash, ScramCredentials>> = {};
    for (const hash of HASHES) {
      const variant = shape?.[hash];
      if (variant) hashes[hash] = this.decoys.credentials(jid, hash, variant);
    }
    return hashes;
  }
}
