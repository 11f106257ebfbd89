import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { Layout } from "../../router/layout.ts";
import { checkCertificates } from "../check/certificates.ts";
import { checkConfig } from "../check/config.ts";
import { checkDns } from "../check/dns.ts";
import { error, type Finding } from "../check/finding.ts";
import { checkPorts } from "../check/ports.ts";
import { loadConfig } from "../config/load.ts";
import type { LocalCommand } from "../local-command.ts";

const PARTS: Readonly<Record<string, (layout: Layout) => Promise<Finding[]>>> = {
  config: checkConfig,
  certs: checkCertificates,
  dns: checkDns,
  ports: checkPorts,
};
const PART_NAMES = Object.keys(PARTS).join(", ");

export const check: LocalCommand = {
  description: "Test the config, certificates, DNS records and ports, and say what to mend",
  arguments: [{ name: "parts", description: PART_NAMES, optional: true, variadic: true }],
  flags: [{ name: "json", description: "Print a JSON array" }],
  async run({ rest, flags, source, print, warn }) {
    const unknown = rest.find((part) => !Object.hasOwn(PARTS, part));
    if (unknown) throw new OperatorError(`Cannot check "${unknown}": the parts are ${PART_NAMES}`);
    const { config, trial } = await loadConfig(source);
    if (trial) warn('Found no tercet.toml, so these are the defaults; "tercet init" writes one');
    const layout = new Layout(config, { startedAt: Date.now(), serving: false });
    const all: (Finding & { part: string })[] = [];
    for (const part of rest.length > 0 ? rest : Object.keys(PARTS)) {
      const findings = await PARTS[part](layout)
        .catch((cause) => [error(messageOf(cause), "Mend that, and check again")]);
      all.push(...findings.map((finding) => ({ part, ...finding })));
      if (!flags.json) print([part, ...findings.map(describe)].join("\n"));
    }
    if (flags.json) print(JSON.stringify(all, null, 2));
    const count = (wanted: string): number => all.filter(({ level }) => level === wanted).length;
    warn(`Errors: ${count("error")}. Warnings: ${count("warning")}.`);
    return count("error") > 0 ? 1 : 0;
  },
};

function describe(finding: Finding): string {
  const line = `  ${finding.level.padEnd(8)} ${finding.text}`;
  return finding.level === "ok" ? line : `${line}\n${" ".repeat(11)}${finding.remedy}`;
}
