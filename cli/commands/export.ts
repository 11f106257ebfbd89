import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type CommandFlag, messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { loadConfig } from "../config/load.ts";
import { connect } from "../control/client.ts";
import type { LocalCommand, LocalInput } from "../local-command.ts";
import { Exporter } from "../moving/exporter.ts";
import { writePrivateFile } from "../moving/private-file.ts";
import { Report } from "../moving/report.ts";

const COMMON_FLAGS: readonly CommandFlag[] = [
  { name: "user", value: "JID", description: "Export only this account" },
  { name: "json", description: "Print the report as JSON" },
];

export const xep0227: LocalCommand = {
  description: "Write accounts and their data as XEP-0227, for another server or for their owner",
  arguments: [{ name: "file", description: "The file to write" }],
  flags: [
    { name: "split", description: "Write a folder of USER@HOST.xml files, as Prosody reads them" },
    { name: "force", description: "Replace what exists" },
    ...COMMON_FLAGS,
  ],
  async run(input) {
    const { args, flags, source } = input;
    const target = resolve(source.directory, args.file!);
    if (existsSync(target) && !flags.force) {
      throw new OperatorError(`Cannot write "${target}": it exists; add --force to replace it`);
    }
    const { writeDocument } = await import("../moving/xep0227/writer.ts");
    await exporting(input, async (exporter, report) => {
      if (!flags.split) {
        return await writePrivateFile(target, writeDocument(exporter.accounts(), exporter, report));
      }
      await Deno.mkdir(target, { recursive: true, mode: 0o700 }).catch((error) => {
        throw new OperatorError(`Cannot write "${target}": ${messageOf(error)}`);
      });
      for await (const account of exporter.accounts()) {
        const file = join(target, `${account.jid}.xml`);
        await writePrivateFile(file, writeDocument([account], exporter, report));
      }
    });
  },
};

export const couchdb: LocalCommand = {
  description: "Write accounts, rosters, vCards and private XML for Prosody's CouchDB driver",
  arguments: [{ name: "url", description: "An existing database" }],
  flags: COMMON_FLAGS,
  async run(input) {
    const { openCouchdb, writeCouchdb } = await import("../moving/prosody/couchdb.ts");
    const database = await openCouchdb(input.args.url!);
    await exporting(input, (exporter, report) => writeCouchdb(database, exporter, report));
  },
};

async function exporting(
  { flags, source, print, warn }: LocalInput,
  write: (exporter: Exporter, report: Report) => Promise<void>,
): Promise<void> {
  const { config } = await loadConfig(source);
  const dataPath = config.options.data_path;
  if (!existsSync(dataPath)) {
    throw new OperatorError(`Cannot export: there is no data directory "${dataPath}"`);
  }
  await using server = await connect(config, warn);
  const report = new Report(warn);
  const only = typeof flags.user === "string" ? flags.user : undefined;
  const exporter = new Exporter(server, config, only);
  for (const host of exporter.unlistedHosts) {
    report.skip(`accounts of ${host}`, "They are kept elsewhere; name each with --user");
  }
  await write(exporter, report);
  if (flags.json) print(JSON.stringify(report));
  else report.lines("Exported").forEach((line) => print(line));
}
