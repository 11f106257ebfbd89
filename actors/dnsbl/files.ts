/** The `@file` lists in memory. */

import { setImmediate } from "node:timers/promises";
import { IpSet } from "../../xmpp/ip-set.ts";
import { type Logger, messageOf, OperatorError, type Settings } from "../contract/mod.ts";
import { linesOf, readListFile } from "../lib/list-file.ts";
import type { DnsblOptions } from "./options.ts";

const MOST_WARNINGS = 20;
const LINES_PER_TURN = 20_000;

/** A file's networks, or why it cannot be read. */
export type ListFile =
  | { readonly networks: IpSet; readonly stamp?: string }
  | { readonly networks?: undefined; readonly problem: string };

/** By path. */
export type ListFiles = ReadonlyMap<string, ListFile>;

/** Reads the files that are new or changed. */
export async function loadFiles(
  settings: Settings<DnsblOptions>,
  earlier: ListFiles,
  log: Logger,
): Promise<ListFiles> {
  const paths = settings.domains.filter(({ features }) => features.includes("dnsbl"))
    .flatMap(({ name }) => settings.optionsByDomain[name].dnsbls)
    .flatMap(({ path }) => path ?? []);
  const files = new Map<string, ListFile>();
  for (const path of new Set(paths)) files.set(path, await loadFile(path, earlier.get(path), log));
  return files;
}

/** Throws an `OperatorError` with file, line and cause for each file that could not be read. */
export function refuseUnread(files: ListFiles): void {
  const problems = [...files.values()].flatMap((file) => file.networks ? [] : file.problem);
  if (problems.length > 0) throw new OperatorError(problems.join("\n"));
}

async function loadFile(path: string, held: ListFile | undefined, log: Logger): Promise<ListFile> {
  const stamp = await stampOf(path);
  if (held?.networks && stamp !== undefined && held.stamp === stamp) return held;
  try {
    const networks = await parseList(path, await readListFile(path), log);
    if (networks.size === 0) log.warn("A block list is empty", { file: path });
    else log.info("Block list loaded", { file: path, entries: networks.size });
    return { networks, stamp };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

/** Changes when the file does. */
async function stampOf(path: string): Promise<string | undefined> {
  const info = await Deno.stat(path).catch(() => undefined);
  return info && JSON.stringify([info.ino, info.size, info.mtime, info.ctime]);
}

async function parseList(file: string, text: string, log: Logger): Promise<IpSet> {
  const networks = new IpSet();
  let read = 0;
  let bad = 0;
  for (const { line, number } of linesOf(text)) {
    // Look-ups in the old list go on meanwhile.
    if (++read % LINES_PER_TURN === 0) await setImmediate();
    const comment = line.indexOf("#");
    const entry = comment < 0 ? line : line.slice(0, comment).trimEnd();
    if (entry === "" || networks.add(entry) || ++bad > MOST_WARNINGS) continue;
    log.warn("Skipped a line that is no IP address or prefix", {
      at: `${file}:${number}`,
      text: entry.slice(0, 60),
    });
  }
  if (bad > MOST_WARNINGS) log.warn("Skipped more lines", { file, count: bad - MOST_WARNINGS });
  return networks;
}
