/** The options of the anti-spam feature. */

import {
  option,
  OptionError,
  type OptionType,
  optionTypes as types,
  type OptionValues,
} from "../contract/mod.ts";
import { LuaPattern, LuaPatternError } from "../lib/lua-pattern.ts";

// An empty one would match every message.
const phrase: OptionType<string> = {
  expected: "a string that is not empty",
  parse: (raw) => typeof raw === "string" && raw ? raw : undefined,
};

const pattern: OptionType<string> = {
  expected: "a Lua pattern that is not empty",
  parse(raw) {
    try {
      return typeof raw === "string" && raw ? new LuaPattern(raw).source : undefined;
    } catch (error) {
      if (!(error instanceof LuaPatternError)) throw error;
      throw new OptionError(`must be a Lua pattern, got "${raw}": ${error.message}`);
    }
  },
};

const actions = types.table({
  "known-spam-source": types.string,
  "known-spam-jid": types.string,
  "spam-content": types.string,
});

/** The declarations. */
export const options = {
  anti_spam_services: option(types.list(types.jid), {
    default: [],
    description: "Pubsub services that publish real-time block lists",
  }),
  anti_spam_block_strings: option(types.list(phrase), {
    default: [],
    description: "Text that a stranger's message may not contain; case matters",
  }),
  anti_spam_block_patterns: option(types.list(pattern), {
    default: [],
    description: "Lua patterns that a stranger's message may not match",
  }),
  anti_spam_default_action: option(types.string, {
    default: "bounce",
    description: "`bounce` answers spam with an error; any other value discards it",
  }),
  anti_spam_actions: option(actions, { default: {}, description: "The action for each reason" }),
};

/** Their parsed values. */
export type SpamOptions = OptionValues<typeof options>;
