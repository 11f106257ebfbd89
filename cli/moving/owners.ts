/** Makes the accounts and rooms of an import, and knows who may be given data. */

import { domainOf } from "../../xmpp/jid.ts";
import { createAccount, exportAccounts, IMPORT_SOURCE } from "../../actors/accounts/messages.ts";
import { accountExists } from "../../actors/contract/core-messages.ts";
import { OperatorError } from "../../actors/contract/mod.ts";
import { importRoom } from "../../actors/rooms/messages.ts";
import type { Config } from "../../router/config.ts";
import { type ConfiguredDomain, configuredDomains } from "../../router/domains.ts";
import type { Caller } from "../control/calls.ts";
import type { Destination } from "./destination.ts";
import type { Records } from "./items.ts";

const MERGE_HINT = "if it is the same one, add --merge";

/** Each method rejects with an `OperatorError` or a `StanzaError` that gives the reason. */
export class Owners {
  readonly #domains: ReadonlyMap<string, ConfiguredDomain>;
  /** Whether the log of each imported room is on the web. */
  readonly #rooms = new Map<string, boolean>();
  readonly #accounts = new Set<string>();

  /** @param merge Add data also to accounts and rooms that no import made. */
  constructor(private readonly server: Caller, config: Config, private readonly merge: boolean) {
    this.#domains = new Map(configuredDomains(config).map((domain) => [domain.name, domain]));
  }

  async addAccount(jid: string, { secret, ...facts }: Records["accounts"]): Promise<void> {
    this.#domainWith("accounts", jid);
    const [existing] = await this.server.call(exportAccounts, { only: jid });
    if (!existing) {
      await this.server.call(createAccount, { jid, source: IMPORT_SOURCE, ...secret, ...facts });
    } else if (!existing.account.imported && !this.merge) {
      // Whoever took the name here must not get somebody else's messages.
      throw new OperatorError(`An account of this name was registered here; ${MERGE_HINT}`);
    }
    this.#accounts.add(jid);
  }

  async addRoom(jid: string, room: Records["rooms"]): Promise<void> {
    if (this.#domainWith("rooms", jid).servedBy !== "rooms") {
      throw new OperatorError(`"${domainOf(jid)}" is not a room service here`);
    }
    const { imported, published } = await this.server.call(importRoom, { jid, ...room });
    if (!imported && !this.merge) {
      throw new OperatorError(`A room of this name was created here; ${MERGE_HINT}`);
    }
    this.#rooms.set(jid, published);
  }

  isPublished(room: string): boolean {
    return this.#rooms.get(room) ?? false;
  }

  /** Resolves if the owner can be given records for a destination. */
  async check(owner: string, wanted: Pick<Destination<never>, "feature" | "owner">): Promise<void> {
    const domain = this.#domainWith(wanted.feature, owner);
    if (wanted.owner === "room" && !this.#rooms.has(owner)) {
      throw new OperatorError("The room was not imported");
    }
    if (wanted.owner !== "account" || this.#accounts.has(owner)) return;
    // A forum's accounts are in no import.
    const mayBeElsewhere = this.merge || !domain.features.includes("accounts");
    if (mayBeElsewhere && await this.server.call(accountExists, { jid: owner }, domain.name)) {
      return;
    }
    throw new OperatorError("The account was not imported");
  }

  #domainWith(feature: string, jid: string): ConfiguredDomain {
    const name = domainOf(jid);
    const domain = this.#domains.get(name);
    if (!domain) {
      throw new OperatorError(`"${name}" is not served here; add it to hosts or service_domains`);
    }
    if (domain.features.includes(feature)) return domain;
    throw new OperatorError(`The feature "${feature}" is off for "${name}"`);
  }
}
