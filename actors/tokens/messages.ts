/** What other features may ask about the bearer tokens of the HTTP API. */

import { defineCall } from "../contract/mod.ts";

/** Takes the value of an `Authorization` header. The answer has the token's name if it is valid. */
export const checkBearer = defineCall<{ authorization: string | undefined }, { name?: string }>(
  "tokens.check-bearer",
);
