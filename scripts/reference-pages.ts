/** The reference pages, as Markdown made from the declarations. */

import type { Feature, Options, Standard } from "../actors/contract/mod.ts";
import { isTable } from "../actors/contract/option-types.ts";
import { coreOptions } from "../router/options.ts";
import { routerStandards } from "../router/standards.ts";

const PREAMBLE = "<!-- deno-fmt-ignore-file -->\n" +
  "<!-- Written by scripts/reference.ts from the declarations; edit those. -->";

/** Every option of the core and of each feature. */
export function optionsPage(features: readonly Feature[]): string {
  const parts = [
    PREAMBLE,
    "# Options",
    'An option whose scope is "host" may also be set under `[host."NAME"]`. ' +
    "[Configuration](configuration.md) describes the file.",
    "## Core",
    optionsTable(coreOptions),
  ];
  for (const { name, summary, optIn, aliases = [], options = {} } of features) {
    const facts = [`${summary}.`];
    if (optIn) facts.push("It is off unless `modules_enabled` names it.");
    if (aliases.length > 0) facts.push(`Also called ${aliases.map(code).join(", ")}.`);
    const hasOptions = Object.keys(options).length > 0;
    parts.push(`## ${name}`, facts.join(" "), hasOptions ? optionsTable(options) : "No options.");
  }
  return `${parts.join("\n\n")}\n`;
}

/** Every standard, with the features that implement it. */
export function standardsPage(features: readonly Feature[]): string {
  const uses: (Standard & { by: string })[] = [
    ...routerStandards.map((standard) => ({ ...standard, by: "router" })),
    ...features.flatMap(({ name, standards = [] }) =>
      standards.map((standard) => ({ ...standard, by: name }))
    ),
  ];
  uses.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  const rows = [...Map.groupBy(uses, ({ id }) => id)].map(([id, same]) => [
    link(id),
    same[0].title,
    same.map(({ by }) => by).join(", "),
    same.flatMap(({ note }) => note ?? []).join("; "),
  ]);
  const body = table(["Standard", "Title", "Implemented by", "Notes"], rows);
  return `${PREAMBLE}\n\n# Standards\n\n${body}\n`;
}

function optionsTable(options: Options): string {
  const rows = Object.entries(options).map(([name, option]) => [
    code(name),
    option.description,
    option.type.expected,
    option.default === undefined ? "unset" : code(toml(option.default)),
    option.serverWide ? "server" : "host",
  ]);
  return table(["Option", "Meaning", "Value", "Default", "Scope"], rows);
}

function toml(value: unknown): string {
  if (value === Infinity) return "inf";
  if (Array.isArray(value)) return `[${value.map(toml).join(", ")}]`;
  if (!isTable(value)) return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, item]) => {
    return `${/^[\w-]+$/.test(key) ? key : JSON.stringify(key)} = ${toml(item)}`;
  });
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

function link(id: string): string {
  const [, series, number] = /^(XEP|RFC)[- ](\d+)$/.exec(id) ?? [];
  if (series === "XEP") return `[${id}](https://xmpp.org/extensions/xep-${number}.html)`;
  return series === "RFC" ? `[${id}](https://www.rfc-editor.org/rfc/rfc${number})` : id;
}

function code(text: string): string {
  return `\`${text}\``;
}

function table(heading: string[], rows: string[][]): string {
  const cell = (text: string): string => text.replaceAll("|", "\\|").replaceAll("\n", " ");
  return [heading, heading.map(() => "---"), ...rows]
    .map((row) => `| ${row.map(cell).join(" | ")} |`)
    .join("\n");
}
