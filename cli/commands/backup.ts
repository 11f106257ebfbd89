import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { openSnapshot, readSnapshot } from "../../actors/contract/storage-calls.ts";
import { itemsOfFile, listFiles } from "../backup/files.ts";
import { type Item, writeBackup } from "../backup/format.ts";
import { loadConfig } from "../config/load.ts";
import type { Caller } from "../control/calls.ts";
import { connect } from "../control/client.ts";
import type { LocalCommand } from "../local-command.ts";

interface Counts {
  records: number;
  files: number;
}

export const backup: LocalCommand = {
  description: "Copy the database and the uploads into one file, also while the server runs",
  arguments: [{ name: "file", description: "The file to write" }],
  flags: [{ name: "force", description: "Replace the file if it exists" }],
  async run({ args, flags, source, warn }) {
    const { config } = await loadConfig(source);
    const dataPath = config.options.data_path;
    const target = resolve(source.directory, args.file!);
    const refusal = (cause: string): Error =>
      new OperatorError(`Cannot write the backup "${target}": ${cause}`);
    if (existsSync(target) && !flags.force) throw refusal("it exists; add --force to replace it");
    if (target.startsWith(join(dataPath, "/"))) throw refusal("it is in the data directory");
    if (!existsSync(dataPath)) throw refusal(`there is no data directory "${dataPath}"`);

    await using server = await connect(config, warn);
    const counts = { records: 0, files: 0 };
    const partial = `${target}.${crypto.randomUUID().slice(0, 8)}.partial`;
    try {
      await writeBackup(partial, contents(server, dataPath, partial, counts));
      await Deno.rename(partial, target);
      using folder = await Deno.open(dirname(target));
      await folder.sync();
    } catch (error) {
      await Deno.remove(partial).catch(() => {});
      throw refusal(messageOf(error));
    }
    warn(`Wrote ${counts.records} records and ${counts.files} files to ${target}`);
  },
};

/** Files come last, so that each one that a record names has been written by then. */
async function* contents(
  server: Caller,
  dataPath: string,
  partial: string,
  counts: Counts,
): AsyncIterable<Item[]> {
  const id = await server.call(openSnapshot, {});
  for (let more = true; more;) {
    const batch = await server.call(readSnapshot, { id });
    counts.records += batch.pairs.length;
    yield batch.pairs.map(([key, value]) => ["record", key, value]);
    more = batch.more;
  }
  for await (const path of listFiles(dataPath)) {
    // Reached through a link, the backup would feed on itself.
    if (basename(path) === basename(partial)) throw new Error("it is in the data directory");
    for await (const item of itemsOfFile(dataPath, path)) {
      if (item[0] === "file") counts.files++;
      yield [item];
    }
  }
}
