/** Reports of spam and abuse that come with a block (XEP-0377). */

import { child, children, childText, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { KeyedBuckets } from "../../xmpp/rate.ts";
import type { BlockingContext } from "./feature.ts";
import { abuseReported, type Report } from "./messages.ts";
import { OLD_REPORTING_NS, REPORTING_NS, STANZA_ID_NS } from "./namespaces.ts";

const MAX_TEXT_LENGTH = 1000;
const MAX_NAME_LENGTH = 128;
const MAX_STANZA_IDS = 10;
const REPORTS_AT_ONCE = 20;
const REPORTS_PER_SECOND = 1 / 180;

/** The report in the `<item/>` that blocks `jid`, if there is one. */
export function readReport(item: Element, jid: string): Report | undefined {
  const report = child(item, "report", REPORTING_NS) ?? child(item, "report", OLD_REPORTING_NS);
  if (!report) return undefined;
  const reason = report.attrs.reason?.replace(/^urn:xmpp:reporting:/, "") ||
    (child(report, "spam") ? "spam" : "abuse");
  const text = childText(report, "text")?.trim();
  return {
    jid,
    reason: shortened(reason, MAX_NAME_LENGTH),
    text: text ? shortened(text, MAX_TEXT_LENGTH) : undefined,
    stanzaIds: children(report, "stanza-id", STANZA_ID_NS)
      .slice(0, MAX_STANZA_IDS)
      .flatMap(({ attrs: { id } }) => id ? [shortened(id, MAX_NAME_LENGTH)] : []),
  };
}

/** Tells the admins, at a rate that keeps one user from flooding them. */
export class Reports {
  readonly #rates = new KeyedBuckets(REPORTS_PER_SECOND, REPORTS_AT_ONCE);

  constructor(private readonly context: BlockingContext) {}

  /** Resolves once the admins on this server have the reports, or will at their next login. */
  async forward(reporter: string, reports: readonly Report[]): Promise<void> {
    const { context } = this;
    const taken = reports.filter(() => this.#rates.take(reporter));
    if (taken.length < reports.length) {
      const count = reports.length - taken.length;
      context.log.warn("Too many reports to pass on", { reporter, count });
    }
    if (taken.length === 0) return;
    for (const report of taken) {
      const { jid, reason } = report;
      context.log.info("A user reported an address", { reporter, jid, reason });
      await context.emit(abuseReported, { ...report, reporter });
    }

    const host = domainOf(reporter);
    const body = xml("body", {}, taken.map((report) => describe(reporter, report)).join("\n\n"));
    const recipients = context.options(host).spam_report_recipients ?? context.domain(host)?.admins;
    for (const to of new Set(recipients)) {
      const message = xml("message", { type: "chat", id: randomId(), from: host, to }, body);
      if (context.domain(domainOf(to))?.kind === "host") await context.route(message);
      else context.send(message);
    }
  }
}

/** The user's words stay on one line, so that they cannot pass for a report by someone else. */
function describe(reporter: string, { jid, reason, text, stanzaIds }: Report): string {
  const lines = [`${reporter} reported ${jid} for ${reason}`];
  if (text) lines.push(`> ${text}`);
  if (stanzaIds.length > 0) lines.push(`Archive ids: ${stanzaIds.join(", ")}`);
  return lines.map(printable).join("\n");
}

function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}
