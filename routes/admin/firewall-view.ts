import { html } from "hono/html";
import type { Decision, RuleHits } from "../../actors/firewall/messages.ts";
import { printable } from "../../xmpp/printable.ts";
import type { Html } from "../muc-log/layout.ts";
import { framed, type Viewer } from "./frame.ts";
import { count, empty, moment, table, tag, text } from "./parts.ts";

export interface FirewallActivity {
  readonly rules: readonly RuleHits[];
  readonly decisions: readonly Decision[];
  /** Hits are counted over all hosts. Without this, only the rules of `decisions` are shown. */
  readonly showsHits: boolean;
}

/** `activity` is absent where no script is loaded. */
export function firewallView(viewer: Viewer, activity: FirewallActivity | undefined): string {
  const content = activity
    ? html`${activity.showsHits && hitsOf(activity.rules)}${decisionsOf(activity)}`
    : empty(
      html`The firewall is off. Name a script in <code>firewall_scripts</code> to turn it on.`,
    );
  const description = "What the rules have matched and stopped. Shadow rules only report.";
  return framed(viewer, { tab: "firewall", title: "Firewall", description, content });
}

function hitsOf(rules: readonly RuleHits[]): Html {
  const rows = table<RuleHits>("Rules", rules.toSorted((one, other) => other.hits - one.hits), [
    { title: "Hits", style: "number", cell: ({ hits }) => count(hits) },
    { title: "Rule", style: "wide", cell: sourceOf },
    {
      title: "Chain",
      cell: ({ chain, shadow }) => html`${text(chain)} ${shadow && tag("shadow")}`,
    },
    { title: "Place", cell: placeOf },
  ], "The scripts have no rules.");
  return html`<h2>Rules</h2>${rows}`;
}

function decisionsOf({ rules, decisions }: FirewallActivity): Html {
  const ruleAt = new Map(rules.map((rule) => [`${rule.file}:${rule.line}`, rule]));
  const ruleOf = (decision: Decision): Html => {
    const rule = ruleAt.get(`${decision.file}:${decision.line}`);
    return html`<span class="hint">${placeOf(decision)}</span>${rule && sourceOf(rule)}`;
  };
  const rows = table("Recent decisions", decisions, [
    { title: "Time (UTC)", cell: ({ time }) => moment(time) },
    {
      title: "Verdict",
      cell: ({ verdict, shadow }) => shadow ? tag(`shadow: ${verdict}`) : tag(verdict, "bad"),
    },
    {
      title: "Stanza",
      style: "wide",
      cell: ({ kind, from, to }) =>
        html`<span class="hint">${kind} from</span> ${text(from)}<br><span class="hint">to</span> ${
          text(to)
        }`,
    },
    { title: "Rule", style: "wide", cell: ruleOf },
  ], "No stanza has been stopped.");
  return html`<h2>Recent decisions</h2>${rows}`;
}

function placeOf({ file, line }: RuleHits | Decision): Html {
  return text(`${file}:${line}`);
}

function sourceOf({ conditions, actions }: RuleHits): Html {
  return html`<pre>${[...conditions, ...actions].map(printable).join("\n")}</pre>`;
}
