/** Reads what accounts own. A feature that is off has nothing. */

import { domainOf, parseJid } from "../../xmpp/jid.ts";
import { type Account, exportAccounts } from "../../actors/accounts/messages.ts";
import { exportEntries } from "../../actors/archive/messages.ts";
import { exportBlocklists } from "../../actors/blocking/messages.ts";
import { accountExists, OperatorError } from "../../actors/contract/mod.ts";
import type { Position } from "../../actors/lib/timeline.ts";
import { exportOffline } from "../../actors/offline/messages.ts";
import { exportPersonalData, type PersonalData } from "../../actors/pep/messages.ts";
import { exportRoster, type RosterData } from "../../actors/roster/messages.ts";
import type { Config } from "../../router/config.ts";
import { type ConfiguredDomain, configuredDomains } from "../../router/domains.ts";
import type { Caller } from "../control/calls.ts";

/** `account` is absent for one that is kept elsewhere, as in a forum. */
export interface Exported {
  readonly jid: string;
  readonly account?: Account;
}

export class Exporter {
  readonly #hosts: readonly ConfiguredDomain[];

  /** @param only The one account to export. */
  constructor(private readonly server: Caller, config: Config, private readonly only?: string) {
    this.#hosts = configuredDomains(config).filter(({ kind }) => kind === "host");
  }

  /** The hosts that `accounts` leaves out, since their accounts are kept elsewhere. */
  get unlistedHosts(): string[] {
    if (this.only !== undefined) return [];
    return this.#hosts.filter(({ features }) => !features.includes("accounts"))
      .map(({ name }) => name);
  }

  /** Host by host. */
  async *accounts(): AsyncGenerator<Exported> {
    if (this.only !== undefined) return yield await this.#one(this.only);
    const hosts = this.#hosts.filter(({ features }) => features.includes("accounts"));
    if (hosts.length === 0) {
      throw new OperatorError("Cannot list accounts that are kept elsewhere: name one with --user");
    }
    for (const { name } of hosts) {
      let page = await this.server.call(exportAccounts, {});
      while (page.length > 0) {
        yield* page.filter(({ jid }) => domainOf(jid) === name);
        page = await this.server.call(exportAccounts, { after: page[page.length - 1].jid });
      }
    }
  }

  async roster(owner: string): Promise<RosterData> {
    return this.#isOn("roster", owner) ? await this.server.call(exportRoster, { owner }) : {};
  }

  async personalData(owner: string): Promise<PersonalData> {
    return this.#isOn("pep", owner) ? await this.server.call(exportPersonalData, { owner }) : {};
  }

  async blocked(owner: string): Promise<string[]> {
    if (!this.#isOn("blocking", owner)) return [];
    const lists = await this.server.call(exportBlocklists, { owners: [owner] });
    return lists.flatMap(({ items }) => items.map(({ jid }) => jid));
  }

  async offline(jid: string): Promise<string[]> {
    return this.#isOn("offline", jid) ? await this.server.call(exportOffline, { jid }) : [];
  }

  async *archive(owner: string): AsyncGenerator<{ id: string; time: number; xml: string }> {
    if (!this.#isOn("archive", owner)) return;
    let after: Position | undefined;
    do {
      const { entries, next } = await this.server.call(exportEntries, { owner, after });
      yield* entries;
      after = next;
    } while (after);
  }

  async #one(given: string): Promise<Exported> {
    const jid = parseJid(given)?.bare ?? "";
    const host = domainOf(jid);
    if (this.#isOn("accounts", jid)) {
      const [found] = await this.server.call(exportAccounts, { only: jid });
      if (found) return found;
    } else if (this.#hosts.some(({ name }) => name === host)) {
      if (await this.server.call(accountExists, { jid }, host)) return { jid };
    }
    throw new OperatorError(`Cannot export "${given}": there is no such account`);
  }

  #isOn(feature: string, jid: string): boolean {
    const host = this.#hosts.find(({ name }) => name === domainOf(jid));
    return host?.features.includes(feature) ?? false;
  }
}
