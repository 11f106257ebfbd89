import { resolve } from "node:path";
import type { CommandArgument } from "../../actors/contract/mod.ts";
import type { Config } from "../../router/config.ts";
import { loadConfig } from "../config/load.ts";
import { connect } from "../control/client.ts";
import { EXIT_FAILURE } from "../errors.ts";
import type { LocalCommand, LocalInput } from "../local-command.ts";
import { Importer } from "../moving/importer.ts";
import type { Source } from "../moving/items.ts";
import { Owners } from "../moving/owners.ts";
import { Report } from "../moving/report.ts";
import { scratchConfig } from "./scratch-config.ts";

type Opener = (given: string, directory: string, config: Config) => Promise<Source>;

export const prosody = importCommand(
  "Copy accounts, rooms and their data from Prosody's files or SQLite database",
  { name: "dir", description: "Prosody's data_path, or its SQLite file" },
  async (given, directory, config) => {
    const { openProsody } = await import("../moving/prosody/source.ts");
    return openProsody(resolve(directory, given), config);
  },
);

export const xep0227 = importCommand(
  "Copy accounts and their data from an XEP-0227 export, such as ejabberd's",
  { name: "file", description: "The export's main file, or a folder of USER@HOST.xml files" },
  async (given, directory) => {
    const { openXep0227 } = await import("../moving/xep0227/source.ts");
    return openXep0227(resolve(directory, given));
  },
);

export const couchdb = importCommand(
  "Copy accounts and their data from the database of Prosody's CouchDB driver",
  { name: "url", description: "The database, as in http://db.example.org:5984/xmpp" },
  async (given, _directory, config) => {
    const { openCouchdb, readCouchdb } = await import("../moving/prosody/couchdb.ts");
    return readCouchdb(await openCouchdb(given), config);
  },
);

function importCommand(description: string, argument: CommandArgument, open: Opener): LocalCommand {
  return {
    description,
    arguments: [argument],
    flags: [
      { name: "dry-run", description: "Import into a temporary database, and only report" },
      { name: "merge", description: "Add data also to accounts and rooms that were made here" },
      { name: "json", description: "Print the report as JSON" },
    ],
    async run(input) {
      const { args, flags, source, print } = input;
      const { config } = await loadConfig(source);
      const items = await open(args[argument.name]!, source.directory, config);
      const report = await (flags["dry-run"] ? rehearse : perform)(items, config, input);
      const heading = flags["dry-run"] ? "Would import" : "Imported";
      for (const line of flags.json ? [JSON.stringify(report)] : report.lines(heading)) print(line);
      return report.counts.size === 0 ? EXIT_FAILURE : 0;
    },
  };
}

async function perform(items: Source, config: Config, input: LocalInput): Promise<Report> {
  await using server = await connect(config, input.warn);
  const report = new Report(input.warn);
  const owners = new Owners(server, config, input.flags.merge === true);
  try {
    await new Importer(server, owners, report).run(items);
  } catch (error) {
    input.warn("The import stopped. Run it again to go on; nothing will be doubled");
    throw error;
  }
  return report;
}

/** The real features judge each record, so a dry run shows what they would refuse. */
async function rehearse(items: Source, config: Config, input: LocalInput): Promise<Report> {
  await using scratch = await scratchConfig(config);
  return await perform(items, scratch.config, input);
}
