/** The address patterns of `FROM` and `TO`. */

import { domainOf, localOf, resourceOf } from "../../../xmpp/jid.ts";
import type { Awaitable } from "../../contract/mod.ts";
import { compilePattern, fairly } from "./patterns.ts";
import { ScriptError } from "./syntax.ts";

type PartMatch = (part: string | undefined, steps: number) => boolean;

const GLOB_CHARACTERS: Readonly<Record<string, string>> = { "*": ".*", "?": "." };

export function compileJidMatch(source: string): (jid: string) => Awaitable<boolean> {
  const [node, domain, resource] = [localOf(source), domainOf(source), resourceOf(source)];
  if (node === "" || domain === "" || resource === "") {
    throw new ScriptError(`Cannot match "${source}": expected an address such as <*>@example.org`);
  }
  const nodeMatches: PartMatch = node ? partMatch(node) : (part) => part === undefined;
  const domainMatches = partMatch(domain);
  const resourceMatches: PartMatch = resource ? partMatch(resource) : () => true;
  return (jid) =>
    fairly((steps) =>
      domainMatches(domainOf(jid), steps) &&
      nodeMatches(localOf(jid), steps) &&
      resourceMatches(resourceOf(jid), steps)
    );
}

function partMatch(source: string): PartMatch {
  if (source === "<*>") return (part) => Boolean(part);
  if (!source.startsWith("<") || !source.endsWith(">")) return (part) => part === source;
  const isPattern = source.startsWith("<<") && source.endsWith(">>");
  const pattern = compilePattern(isPattern ? source.slice(2, -2) : fromGlob(source), "whole");
  return (part, steps) => part !== undefined && pattern.test(part, steps);
}

function fromGlob(glob: string): string {
  return glob.slice(1, -1).replace(
    /[!-/:-@[-`{-~]/g,
    (char) => GLOB_CHARACTERS[char] ?? `%${char}`,
  );
}
