/** The `dnsbl` commands. */

import { normalizeIp } from "../../xmpp/ip.ts";
import { printable } from "../../xmpp/printable.ts";
import { type Actor, type CommandInput, OperatorError } from "../contract/mod.ts";
import { readHost } from "../lib/command-addresses.ts";
import type { DnsblContext, feature } from "./feature.ts";
import type { ListFiles } from "./files.ts";
import { lookUp } from "./lookup.ts";
import type { DnsblOptions } from "./options.ts";

/** The runners, by their words. */
export function dnsblCommands(
  context: DnsblContext,
  files: () => ListFiles,
): Actor<typeof feature>["commands"] {
  function optionsOf({ args }: CommandInput, action: string): DnsblOptions {
    const host = readHost(context, args.host, action);
    const options = context.options(host);
    return context.domain(host)?.features.includes("dnsbl") ? options : { ...options, dnsbls: [] };
  }

  return {
    "dnsbl lists"(input): void {
      const { dnsbls, dnsbl_flag } = optionsOf(input, "name the lists");
      const rows = dnsbls.map(({ name, flag = dnsbl_flag, path = "" }) => {
        return { name, flag, entries: files().get(path)?.networks?.size };
      });
      if (input.flags.json) return input.print(JSON.stringify(rows, null, 2));
      for (const { name } of rows) input.print(printable(name));
      input.print(`${rows.length} lists`);
    },
    async "dnsbl check"(input): Promise<void> {
      const options = optionsOf(input, "check the address");
      const ip = normalizeIp(input.args.ip ?? "");
      if (!ip) {
        throw new OperatorError(
          `Cannot check "${input.args.ip}": expected an IPv4 or IPv6 address`,
        );
      }
      const rows = (await lookUp(ip, options, files()))
        .map(({ list, listed, problem }) => ({ name: list.name, listed, error: problem }))
        .sort((a, b) => a.name < b.name ? -1 : 1);
      if (input.flags.json) return input.print(JSON.stringify(rows, null, 2));
      for (const { name, listed, error } of rows) {
        const verdict = listed ? "X" : " ";
        input.print(`[${error ? "?" : verdict}]\t${printable(name)}`);
        if (error) input.warn(`${name}: ${error}`);
      }
      input.print(`Found in ${rows.filter(({ listed }) => listed).length} of ${rows.length} lists`);
    },
  };
}
