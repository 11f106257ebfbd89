/** All parsers that are fuzzed. */

import type { Target } from "./fuzzer.ts";
import { languageTargets } from "./languages.ts";
import { wireTargets } from "./wire.ts";

export const targets: Record<string, Target> = { ...wireTargets, ...languageTargets };
