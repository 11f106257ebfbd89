/** Writes docs/options.md and docs/standards.md. With `--check`, fails if they are out of date. */

import { parseArgs } from "node:util";
import { builtInFeatures } from "../actors/features.ts";
import { optionsPage, standardsPage } from "./reference-pages.ts";

const { values } = parseArgs({ args: Deno.args, options: { check: { type: "boolean" } } });
const pages = {
  "docs/options.md": optionsPage(builtInFeatures),
  "docs/standards.md": standardsPage(builtInFeatures),
};

for (const [path, text] of Object.entries(pages)) {
  const file = new URL(`../${path}`, import.meta.url);
  if (!values.check) {
    await Deno.writeTextFile(file, text);
  } else if (await Deno.readTextFile(file).catch(() => undefined) !== text) {
    console.error(`${path} is out of date; run: deno run -A scripts/reference.ts`);
    Deno.exitCode = 1;
  }
}
