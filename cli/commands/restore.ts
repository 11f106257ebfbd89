import { resolve } from "node:path";
import { createLogger, OperatorError } from "../../actors/contract/mod.ts";
import { type Backend, EVERYTHING } from "../../storage/backend.ts";
import { FORMAT_KEY, FORMAT_VERSION, HALF_RESTORED } from "../../storage/migrations.ts";
import { describe, openBackend } from "../../storage/open.ts";
import type { StorageOptions } from "../../storage/options.ts";
import { FileWriter, isRestorable } from "../backup/files.ts";
import { readBackup } from "../backup/format.ts";
import { loadConfig } from "../config/load.ts";
import { tryLock } from "../control/lock.ts";
import { socketFolder } from "../control/socket.ts";
import type { LocalCommand } from "../local-command.ts";

const COMMIT_CHARACTERS = 512 * 1024;
const STEP_ROWS = 1000;
const ROOT = 0;
/** Features' keys start with this; the storage's own start with "!". */
const FEATURE_KEYS = { ...EVERYTHING, start: "s" };

interface Contents {
  readonly records: number;
  readonly files: number;
  readonly format: string;
}

export const restore: LocalCommand = {
  description: "Verify a backup, and load it into the configured storage of a stopped server",
  arguments: [{ name: "file", description: "The backup" }],
  flags: [
    { name: "force", description: "Erase what the database holds" },
    { name: "verify-only", description: "Check the backup, and change nothing" },
  ],
  async run({ args, flags, source, warn }) {
    const file = resolve(source.directory, args.file!);
    const { records, files, format } = await verify(file);
    warn(`The backup is whole: ${records} records and ${files} files`);
    if (flags["verify-only"]) return;

    const { options } = (await loadConfig(source)).config;
    const where = { dataPath: options.data_path, options: options as unknown as StorageOptions };
    const refusal = (cause: string): Error =>
      new OperatorError(`Cannot restore into "${describe(where)}": ${cause}`);
    const owner = await ownerOf(where.dataPath);
    if (owner !== undefined && owner !== Deno.uid()) {
      throw refusal(`the data directory belongs to user ${owner}; run the command as that user`);
    }
    using lock = await tryLock(where.dataPath);
    if (!lock) throw refusal("a server or command is using it; stop that first");
    const log = createLogger(() => "warn", (_level, message) => warn(message));
    const backend = await openBackend(where, log);
    try {
      const { pairs } = await backend.scan({ ...FEATURE_KEYS, limit: 1 });
      if (pairs.length > 0 && !flags.force) throw refusal("it has records; --force erases them");
      await backend.commit(new Map([[FORMAT_KEY, HALF_RESTORED]]));
      await erase(backend);
      await load(file, backend, where.dataPath);
      await backend.commit(new Map([[FORMAT_KEY, format]]));
    } finally {
      await backend.close();
    }
    warn(`Restored it into ${describe(where)}`);
  },
};

/** The server's user, who could not read what another restored. */
async function ownerOf(dataPath: string): Promise<number | undefined> {
  const info = await Deno.stat(socketFolder(dataPath))
    .catch(() => Deno.uid() === ROOT ? Deno.stat(dataPath) : undefined)
    .catch(() => undefined);
  return info?.uid ?? undefined;
}

async function verify(file: string): Promise<Contents> {
  const contents = { records: 0, files: 0, format: "" };
  const refusal = (cause: string): Error => new OperatorError(`Cannot restore "${file}": ${cause}`);
  for await (const item of readBackup(file)) {
    if (item[0] === "record") {
      contents.records++;
      if (item[1] === FORMAT_KEY) contents.format = item[2];
    } else if (item[0] === "file") {
      contents.files++;
      if (!isRestorable(item[1])) throw refusal(`the path "${item[1]}" is not allowed`);
    }
  }
  if (Number(contents.format) >= 1 && Number(contents.format) <= FORMAT_VERSION) return contents;
  throw refusal(
    `it has format "${contents.format}", and this Tercet reads up to ${FORMAT_VERSION}`,
  );
}

async function erase(backend: Backend): Promise<void> {
  for (let start = FEATURE_KEYS.start, more = true; more;) {
    const batch = await backend.scan({ ...FEATURE_KEYS, start, limit: STEP_ROWS });
    if (batch.pairs.length === 0) return;
    await backend.commit(new Map(batch.pairs.map(([key]) => [key, undefined])));
    start = batch.pairs.at(-1)![0];
    more = batch.more;
  }
}

async function load(file: string, backend: Backend, dataPath: string): Promise<void> {
  await using files = new FileWriter(dataPath);
  let writes = new Map<string, string>();
  let size = 0;
  for await (const item of readBackup(file)) {
    if (item[0] === "file") await files.begin(item[1]);
    else if (item[0] === "data") await files.append(item[1]);
    else if (item[1] !== FORMAT_KEY) {
      writes.set(item[1], item[2]);
      size += item[1].length + item[2].length;
    }
    if (size < COMMIT_CHARACTERS) continue;
    await backend.commit(writes);
    writes = new Map();
    size = 0;
  }
  if (writes.size > 0) await backend.commit(writes);
}
