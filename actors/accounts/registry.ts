/** Every change to an account, whoever asks for it. Refusals are `StanzaError`s. */

import { domainOf, parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Change, put, remove, type Topic } from "../contract/mod.ts";
import { type Invitation, reservedNames } from "../invites/messages.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { Census } from "./census.ts";
import type { AccountsContext } from "./feature.ts";
import {
  type Account,
  type AccountChange,
  accountDisabled,
  accountEnabled,
  accountRegistered,
  accounts,
  IMPORT_SOURCE,
  type NewAccount,
  passwordChanged,
  type PasswordHashes,
  spentInvitations,
} from "./messages.ts";
import { HASHES, hashPassword, importHashes } from "./passwords.ts";
import { removals } from "./tables.ts";

/** What goes with a registration from a client. */
export interface Admission {
  /**
   * May refuse the account. It runs only for one that would otherwise be made, so that a mistake
   * uses up no registration limit.
   */
  readonly admit?: () => void;
  /** It is spent in the commit that makes the account. */
  readonly invitation?: Invitation;
}

/** The only writer of the accounts table. */
export class Registry {
  readonly #queue = new KeyedQueue();

  constructor(private readonly context: AccountsContext, private readonly census: Census) {}

  /** Whether a domain's accounts are kept here. */
  servesHost(name: string): boolean {
    const domain = this.context.domain(name);
    return domain?.kind === "host" && domain.features.includes("accounts");
  }

  /** Says which hosts would be valid. */
  unknownHost(name: string): StanzaError {
    const hosts = this.context.settings.domains.map((domain) => domain.name)
      .filter((host) => this.servesHost(host));
    const text = `The host must be one of ${hosts.join(", ")}, got "${name}"`;
    return new StanzaError("not-acceptable", { text });
  }

  /** Creates an account and returns its JID. */
  async create(request: NewAccount, { admit, invitation }: Admission = {}): Promise<string> {
    const change = { ...normalize(request), ...invitation && { invite: invitation.id } };
    const { jid } = change;
    const imported = change.source === IMPORT_SOURCE || undefined;
    if (!this.servesHost(domainOf(jid))) throw this.unknownHost(domainOf(jid));
    await this.#queue.run(jid, async () => {
      if (await this.context.store.get(removals, [jid])) {
        const text = `The account "${jid}" is still being removed; try again later`;
        throw new StanzaError("conflict", { text });
      }
      const isReserved = await this.#isReserved({ ...request, jid }, invitation);
      if (isReserved || await this.context.store.get(accounts, [jid])) {
        throw new StanzaError("conflict", { text: `The name "${jid}" is taken` });
      }
      const hashes = "password" in request
        ? await this.#hash(jid, request.password)
        : importHashes(request.hashes);
      admit?.();
      const created = request.created ?? Date.now();
      const spent = invitation ? [put(spentInvitations, [invitation.id], Date.now())] : [];
      const account = { hashes, created, disabled: request.disabled, imported };
      await this.#write(jid, undefined, account, spent);
    });
    if (!imported) await this.#announce("Account created", accountRegistered, change);
    return jid;
  }

  /** Sets a password, and ends all sessions but `keepSession`. */
  async setPassword(request: AccountChange, password: string, keepSession?: string): Promise<void> {
    const change = normalize(request);
    const { jid } = change;
    await this.#update(jid, async (account) => ({
      ...account,
      hashes: await this.#hash(jid, password),
      passwordChanged: Date.now(),
    }));
    this.context.disconnect(jid, "reset", "The password was changed", keepSession);
    await this.#announce("Password changed", passwordChanged, change);
  }

  /** Adds the variants that `checked` lacks, unless the password has changed since. */
  async completeHashes(jid: string, checked: PasswordHashes, password: string): Promise<void> {
    await this.#update(jid, async (account) => {
      if (!samePassword(checked, account.hashes)) return account;
      return { ...account, hashes: await this.#hash(jid, password, account.hashes) };
    });
  }

  /** Whether a password that fitted `checked` a moment ago still opens the account. */
  async stillAccepts(jid: string, checked: PasswordHashes): Promise<boolean> {
    const account = await this.context.store.get(accounts, [jid]);
    return !!account && !account.disabled && samePassword(checked, account.hashes);
  }

  /** Stops an account from logging in. For one that is disabled, it only sets a new reason. */
  async disable(request: AccountChange, reason?: string): Promise<void> {
    const change = normalize(request);
    const before = await this.#update(change.jid, (account) => {
      const since = account.disabled?.since ?? Date.now();
      return { ...account, disabled: { since, reason: reason ?? account.disabled?.reason } };
    });
    this.context.disconnect(change.jid, "policy-violation", "The account was disabled");
    if (before.disabled) return;
    await this.#announce("Account disabled", accountDisabled, { ...change, reason });
  }

  /** Lets an account log in again. */
  async enable(request: AccountChange): Promise<void> {
    const change = normalize(request);
    const before = await this.#update(change.jid, (account) => ({
      ...account,
      disabled: undefined,
    }));
    if (before.disabled) await this.#announce("Account enabled", accountEnabled, change);
  }

  /** Swaps an account for a note to erase its data, and returns its JID. It can be repeated. */
  async startRemoval(request: AccountChange): Promise<string> {
    const change = normalize(request);
    const { jid } = change;
    await this.#queue.run(jid, async () => {
      if (await this.context.store.get(removals, [jid])) return;
      await this.#write(jid, await this.#existing(jid), undefined, [put(removals, [jid], change)]);
    });
    return jid;
  }

  /** Returns the account as it was before. */
  #update(jid: string, edit: (account: Account) => Account | Promise<Account>): Promise<Account> {
    return this.#queue.run(jid, async () => {
      const before = await this.#existing(jid);
      await this.#write(jid, before, await edit(before));
      return before;
    });
  }

  async #existing(jid: string): Promise<Account> {
    const account = await this.context.store.get(accounts, [jid]);
    if (account) return account;
    throw new StanzaError("item-not-found", { text: `There is no account "${jid}"` });
  }

  async #write(jid: string, before?: Account, after?: Account, also: Change[] = []): Promise<void> {
    const host = domainOf(jid);
    const record = after ? put(accounts, [jid], after) : remove(accounts, [jid]);
    const counts = this.census.replace(host, before?.hashes, after?.hashes);
    try {
      await this.context.store.commit([record, ...counts, ...also]);
    } catch (error) {
      this.census.replace(host, after?.hashes, before?.hashes);
      throw error;
    }
  }

  #hash(jid: string, password: string, kept?: PasswordHashes): Promise<PasswordHashes> {
    const iterations = this.context.options(domainOf(jid)).default_iteration_count;
    return hashPassword(password, iterations, kept);
  }

  /** Whether a name is kept from someone who asks over the network. */
  async #isReserved({ jid, ip, unlimited }: NewAccount, invitation?: Invitation): Promise<boolean> {
    if (ip === undefined) return false;
    const isNamed = invitation?.jid === jid;
    const isOperatorsChoice = isNamed && invitation.inviter === undefined;
    if (this.#isAdmin(jid) && !unlimited && !isOperatorsChoice) return true;
    const reservation = isNamed ? undefined : await this.context.store.get(reservedNames, [jid]);
    return reservation !== undefined && reservation.expires > Date.now();
  }

  /** An account on one host may be the admin of another host, or of just a service. */
  #isAdmin(jid: string): boolean {
    return this.context.settings.domains.some((domain) => domain.admins.includes(jid));
  }

  async #announce<Event extends AccountChange>(
    message: string,
    topic: Topic<Event>,
    event: Event,
  ): Promise<void> {
    this.context.log.info(message, { jid: event.jid, source: event.source, ip: event.ip });
    await this.context.emit(topic, event);
  }
}

/** Copies only the public fields, so that no password reaches a listener. */
function normalize({ jid, source, ip }: AccountChange): AccountChange {
  const parsed = parseJid(jid);
  if (parsed?.local && !parsed.resource) return { jid: parsed.bare, source, ip };
  const text = `An account must be a valid address of the form NAME@HOST, got "${jid}"`;
  throw new StanzaError("not-acceptable", { text });
}

function samePassword(earlier: PasswordHashes, current: PasswordHashes): boolean {
  return HASHES.some((hash) => earlier[hash] && earlier[hash].salt === current[hash]?.salt);
}
