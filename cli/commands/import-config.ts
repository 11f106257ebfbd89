import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { stringify } from "smol-toml";
import { OperatorError } from "../../actors/contract/mod.ts";
import { printable } from "../../xmpp/printable.ts";
import type { LocalCommand } from "../local-command.ts";
import { writePrivateFile } from "../moving/private-file.ts";

export const importConfig: LocalCommand = {
  description: "Write a tercet.toml from Prosody's config, and list what it cannot carry over",
  arguments: [{ name: "file", description: "Such as /etc/prosody/prosody.cfg.lua" }],
  flags: [
    { name: "dry-run", description: "Print the config, and write nothing" },
    { name: "force", description: "Replace the config if it exists" },
  ],
  async run({ args, flags, source, print, warn }) {
    const file = resolve(source.directory, args.file!);
    const target = resolve(source.directory, source.file ?? "tercet.toml");
    if (existsSync(target) && !flags.force && !flags["dry-run"]) {
      throw new OperatorError(`Cannot write "${target}": it exists; add --force to replace it`);
    }
    const { readProsodyConfig } = await import("../moving/config/read.ts");
    const { Conversion } = await import("../moving/config/convert.ts");
    const { sections, unread } = readProsodyConfig(file);
    const { settings, added, dropped } = new Conversion(sections, source.features, dirname(file));
    const notes = [
      ...[...unread, ...dropped].map(({ what, reason }) => `Not carried over: ${what}: ${reason}`),
      ...added.map((line) => `Added: ${line}`),
    ].map(printable);
    const comments = [`Converted from ${printable(file)}`, ...notes].map((line) => `# ${line}\n`);
    const text = `${comments.join("")}\n${stringify(settings).trimEnd()}`;
    if (flags["dry-run"]) return print(text);
    await writePrivateFile(target, [`${text}\n`]);
    for (const note of notes) print(note);
    warn(`Wrote ${target}. Next: tercet import prosody DIR, with Prosody's data_path`);
  },
};
