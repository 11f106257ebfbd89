/** The text format of OpenMetrics 1.0. */

export const OPENMETRICS_TYPE = "application/openmetrics-text; version=1.0.0; charset=utf-8";

export interface Sample {
  readonly value: number;
  readonly labels?: Readonly<Record<string, string>>;
  /** For the parts of a histogram. Other types have one suffix for all their samples. */
  readonly suffix?: "_bucket" | "_count" | "_sum";
}

export interface Family {
  readonly name: string;
  readonly type: "gauge" | "counter" | "histogram" | "info";
  readonly help: string;
  readonly samples: readonly Sample[];
}

const SUFFIXES = { gauge: "", counter: "_total", histogram: "", info: "_info" };

/** The whole answer to a scrape. */
export function exposition(families: readonly Family[]): string {
  return [...families.flatMap(linesOf), "# EOF\n"].join("\n");
}

function linesOf({ name, type, help, samples }: Family): string[] {
  const unit = /_(seconds|bytes)$/.exec(name)?.[1];
  return [
    `# TYPE ${name} ${type}`,
    ...unit ? [`# UNIT ${name} ${unit}`] : [],
    `# HELP ${name} ${escaped(help)}`,
    ...samples.map(({ value, labels = {}, suffix = SUFFIXES[type] }) => {
      const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escaped(text)}"`);
      return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}`;
    }),
  ];
}

function escaped(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
}
