/** What an admin may see and change. */

import { Problem } from "../../routes/problem.ts";
import { domainOf, parseJid } from "../../xmpp/jid.ts";
import type { Settings } from "../contract/mod.ts";

/** The hosts that a bare JID is an admin of, its own first. */
export function hostsOf({ domains }: Settings, jid: string): string[] {
  return domains
    .filter(({ kind, admins }) => kind === "host" && admins.includes(jid))
    .map(({ name }) => name)
    .sort((one, other) => Number(other === domainOf(jid)) - Number(one === domainOf(jid)));
}

/** One admin's rights, for one request. */
export class Authority {
  readonly hosts: readonly string[];
  /** Named at the top of the config file, and so may see what all hosts share. */
  readonly isServerWide: boolean;

  constructor(private readonly settings: Settings, readonly jid: string) {
    this.hosts = hostsOf(settings, jid);
    this.isServerWide = settings.server.admins.includes(jid);
  }

  /** Whether a local domain is one of the admin's hosts, or a service or component of one. */
  sees(domain: string): boolean {
    const host = this.settings.domains.find(({ name }) => name === domain)?.host;
    return this.isServerWide || (host !== undefined && this.hosts.includes(host));
  }

  /** The host that a request names, or else the admin's first. */
  host(name: string | undefined): string {
    if (!name) return this.hosts[0];
    if (this.hosts.includes(name)) return name;
    throw new Problem(403, `Cannot open "${name}": you are an admin of ${this.hosts.join(", ")}`);
  }

  /** The prepared address of an account on one of the admin's hosts. It may not exist. */
  account(text = ""): string {
    const jid = parseJid(text.trim());
    if (!jid?.local || jid.resource !== undefined) {
      throw new Problem(400, `Cannot open "${text}": an account has the form NAME@HOST`);
    }
    this.host(jid.domain);
    return jid.bare;
  }

  /** One host's admin must not lock out an admin of something else. */
  governs(account: string): boolean {
    return this.settings.domains
      .every(({ admins }) => admins.includes(this.jid) || !admins.includes(account));
  }
}
