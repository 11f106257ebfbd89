/** The tables that no other feature reads. */

import { defineTable } from "../contract/mod.ts";

/** A login token. Times are in Unix milliseconds. */
export interface Token {
  readonly secret: string;
  readonly mechanism: string;
  /** The account's `credentialStamp` when it was issued. */
  readonly stamp: string;
  readonly issued: number;
  readonly expires: number;
}

/** A client's tokens. The one in use holds until the client shows that it got the next. */
export interface Slots {
  readonly current?: Token;
  readonly next?: Token;
}

export const tokens = defineTable<[jid: string, client: string], Slots>("fast", "tokens", {
  perAccount: true,
});
