/** The blocked strings and patterns. */

import { childText } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Envelope } from "../contract/mod.ts";
import { LuaPattern, StepLimitError } from "../lib/lua-pattern.ts";
import { takingTurns } from "../lib/lua-pattern-lane.ts";
import type { SpamContext } from "./feature.ts";

/** By the option's value, so that a reload compiles anew. */
const compiled = new WeakMap<readonly string[], readonly LuaPattern[]>();

/** Whether a message's first body holds a blocked string or matches a blocked pattern. */
export async function hasSpamContent(
  context: SpamContext,
  { stanza, from, to }: Envelope,
): Promise<boolean> {
  const body = stanza.name === "message" ? childText(stanza, "body") : undefined;
  if (body === undefined) return false;
  const options = context.options(domainOf(to));
  if (options.anti_spam_block_strings.some((phrase) => body.includes(phrase))) return true;
  for (const pattern of patternsOf(options.anti_spam_block_patterns)) {
    try {
      if (await takingTurns((steps) => pattern.test(body, steps))) return true;
    } catch (error) {
      if (!(error instanceof StepLimitError)) throw error;
      context.log.warn("A pattern was cut off", { pattern: pattern.source, from: bareOf(from) });
      // Or padding would get any text past the pattern.
      return true;
    }
  }
  return false;
}

function patternsOf(sources: readonly string[]): readonly LuaPattern[] {
  const patterns = compiled.get(sources) ?? sources.map((source) => new LuaPattern(source));
  compiled.set(sources, patterns);
  return patterns;
}
