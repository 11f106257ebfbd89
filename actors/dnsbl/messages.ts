/** What other features may ask of the DNS block lists. */

import { defineCall } from "../contract/mod.ts";

/** A piece of evidence for a feature that scores accounts. */
export interface AccountTrait {
  readonly name: string;
  /** How likely an account is to be bad if it has the trait, and if it has not. */
  readonly probBadTrue: number;
  readonly probBadFalse: number;
  readonly value: boolean;
}

/** `register-dnsbl-hit`: whether an account has the flag of any list. Call it on its host. */
export const dnsblTrait = defineCall<{ jid: string }, AccountTrait>("dnsbl.trait");
