/** Turns what features report into entries of the right hosts' logs. */

import { sortableId, timeOfId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { messageOf, OperatorError, type OptionsOf } from "../contract/mod.ts";
import { countryFiles } from "../lib/country-options.ts";
import { type CountryLookup, openCountries } from "../lib/country.ts";
import { recordedAddress } from "./address.ts";
import type { AuditContext, feature } from "./feature.ts";
import { importedId, LAST_TIME } from "./ids.ts";
import type { Journal } from "./journal.ts";
import type { AuditEvent, AuditReport, ImportedAuditEvent } from "./messages.ts";

const LONGEST_NOTE = 1000;

/** The look-up that these options ask for. */
export function countriesFor(options: OptionsOf<typeof feature>): Promise<CountryLookup> {
  return openCountries(...options.audit_log_location ? countryFiles(options) : []);
}

export class Recorder {
  constructor(
    private readonly context: AuditContext,
    private readonly journal: Journal,
    public countryOf: CountryLookup,
  ) {}

  /** Never rejects: a failed write must not fail what is being audited. */
  async record(report: AuditReport): Promise<void> {
    try {
      const written = this.#hostsOf(report).map((host) =>
        this.journal.append(this.#eventOf(report, host))
      );
      await Promise.all(written);
    } catch (error) {
      const fields = { type: report.type, error: messageOf(error) };
      this.context.log.error("Cannot write to the audit log", fields);
    }
  }

  /** Resolves with the number of entries that were new. */
  async import(entries: readonly ImportedAuditEvent[]): Promise<number> {
    const events = await Promise.all(entries.map((entry) => this.#imported(entry)));
    let added = 0;
    for (const [host, own] of Map.groupBy(events, (event) => event.host)) {
      added += await this.journal.merge(host, own);
    }
    return added;
  }

  async #imported(entry: ImportedAuditEvent): Promise<AuditEvent> {
    const { id, time, host, type, ip } = entry;
    if (!(Number.isInteger(time) && time >= 0 && time < LAST_TIME && host && type)) {
      throw new OperatorError(
        `Cannot import the audit entry "${id ?? type}": it needs a host, a type, and a time in ` +
          "Unix milliseconds",
      );
    }
    return {
      ...entry,
      id: id === undefined ? sortableId(time) : await importedId(time, `${host} ${id}`),
      ip: recordedAddress(ip, this.context.options()),
    };
  }

  /** An event of no host in particular belongs to all. */
  #hostsOf({ host, user }: AuditReport): string[] {
    const { context } = this;
    const place = context.domain(host ?? domainOf(user ?? ""));
    const hosts = context.settings.domains.filter(({ kind }) => kind === "host");
    const own = hosts.filter(({ name }) => name === place?.host);
    return (own.length > 0 ? own : hosts)
      .filter(({ features }) => features.includes("audit"))
      .map(({ name }) => name);
  }

  #eventOf(report: AuditReport, host: string): AuditEvent {
    const id = sortableId(report.time);
    const country = report.ip === undefined ? undefined : this.countryOf(report.ip);
    return {
      ...report,
      id,
      time: timeOfId(id) ?? Date.now(),
      host,
      source: `mod_${report.source}`,
      ip: recordedAddress(report.ip, this.context.options()),
      location: country && {
        country: country.code,
        continent: country.continent,
        name: country.name,
      },
      note: report.note?.slice(0, LONGEST_NOTE),
    };
  }
}
