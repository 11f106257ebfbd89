import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  optionTypes as types,
  whileRunning,
} from "../contract/mod.ts";
import { checkToken, credentialStamp, issueToken } from "../contract/stream-messages.ts";
import { tokens } from "./tables.ts";

export const feature = defineFeature({
  name: "fast",
  aliases: ["sasl2_fast"],
  summary: "Tokens with which a client logs in again in one step, without the password",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0484", title: "Fast Authentication Streamlining Tokens" }],
  options: {
    sasl2_fast_token_ttl: option(types.duration, {
      default: "21d",
      description: "How long a login token holds",
    }),
    sasl2_fast_token_min_ttl: option(types.duration, {
      default: "1d",
      description: "The age from which a token is replaced when it is used",
    }),
    sasl2_fast_max_clients: option(types.integer(1), {
      default: 50,
      description: "Clients of one account that may hold tokens; the oldest makes room",
    }),
  },
  tables: [tokens],
  answers: { issueToken, checkToken },
  calls: [credentialStamp],
  listens: { accountRemoved: whileRunning(accountRemoved) },
});

/** The context of this feature's actor. */
export type FastContext = Context<typeof feature>;
