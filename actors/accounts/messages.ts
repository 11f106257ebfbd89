/** What other features may ask of, and learn from, the server's own accounts. */

import type { ScramCredentials, ScramHash } from "../../xmpp/sasl/scram.ts";
import { defineCall, defineTable, defineTopic, option, optionTypes } from "../contract/mod.ts";

/** The option `allow_registration`, for features that declare it too. */
export const allowRegistration = option(optionTypes.boolean, {
  default: false,
  description: "Let anyone create an account from a client",
});

/** The salted hashes of one password. An imported account may have just one variant. */
export type PasswordHashes = Readonly<Partial<Record<ScramHash, ScramCredentials>>>;

/** Why and since when an account cannot log in. */
export interface Disabled {
  readonly since: number;
  readonly reason?: string;
}

/** An account. Times are in Unix milliseconds. */
export interface Account {
  readonly hashes: PasswordHashes;
  readonly created: number;
  readonly passwordChanged?: number;
  readonly disabled?: Disabled;
  /** An import made it, so a later one may add to it. */
  readonly imported?: true;
}

/** Accounts by bare JID. A record goes as soon as the removal of its account starts. */
export const accounts = defineTable<[jid: string], Account>("accounts", "accounts");

/**
 * When each invitation was used, by its id. The record is committed together with the new account,
 * so no invitation makes two, and none is lost without making one.
 */
export const spentInvitations = defineTable<[id: string], number>("accounts", "spent-invitations");

/** Which account changes, and on whose request. */
export interface AccountChange {
  /** The bare JID. */
  readonly jid: string;
  /** What asked for it: `in-band`, `command`, or the name of the calling feature. */
  readonly source: string;
  /** The address of the user who asked, if it came over the network. */
  readonly ip?: string;
  /** For a new account: the public id of the invitation that it used. */
  readonly invite?: string;
}

/** What an account is made from: a password or, in an import, its hashes. */
export type NewAccount =
  & AccountChange
  & ({ readonly password: string } | { readonly hashes: PasswordHashes })
  & {
    /** `ip` is in `unlimited_networks`. From any other `ip`, names in `admins` are refused. */
    readonly unlimited?: boolean;
    readonly created?: number;
    readonly disabled?: Disabled;
  };

/**
 * Creates an account, whatever `allow_registration` and the registration limits say, and answers
 * with its normalised JID. Rejects with a `StanzaError`: `conflict` if the name is taken, and
 * `not-acceptable` for a bad name, host, password or hash.
 */
export const createAccount = defineCall<NewAccount, { jid: string }>("accounts.create");

/**
 * Sets a password and ends the account's sessions, but for the one whose id is `keepSession`.
 * Rejects with `item-not-found` or `not-acceptable`.
 */
export const changePassword = defineCall<
  AccountChange & { readonly password: string; readonly keepSession?: string }
>("accounts.change-password");

/** Removes an account, and resolves once its data is erased. Rejects with `item-not-found`. */
export const deleteAccount = defineCall<AccountChange>("accounts.delete");

/** Ends an account's sessions and stops it from logging in. Rejects with `item-not-found`. */
export const disableAccount = defineCall<AccountChange & { readonly reason?: string }>(
  "accounts.disable",
);

/** Lets a disabled account log in again. Rejects with `item-not-found`. */
export const enableAccount = defineCall<AccountChange>("accounts.enable");

/** An account was created. Whoever asked for it is answered once the listeners are done. */
export const accountRegistered = defineTopic<AccountChange>("accounts.registered");

/** An account has a new password. */
export const passwordChanged = defineTopic<AccountChange>("accounts.password-changed");

/** An account that could log in no longer can. */
export const accountDisabled = defineTopic<AccountChange & { readonly reason?: string }>(
  "accounts.disabled",
);

/** A disabled account can log in again. */
export const accountEnabled = defineTopic<AccountChange>("accounts.enabled");

/**
 * An account and its data are gone; after a crash this may be said twice. To erase data of your
 * own, listen for `accountRemoved`.
 */
export const accountDeregistered = defineTopic<AccountChange>("accounts.deregistered");

/** The `source` of accounts from another server. They are no registrations, and not announced. */
export const IMPORT_SOURCE = "import";

/** The next page of accounts `after` a JID, which is empty at the end; or `only` one account. */
export const exportAccounts = defineCall<
  { after?: string; only?: string },
  { jid: string; account: Account }[]
>("accounts.export");
