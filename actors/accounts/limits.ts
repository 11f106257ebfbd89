/** Who may register on a host, and how often. */

import { addressKey } from "../../xmpp/ip.ts";
import { IpSet } from "../../xmpp/ip-set.ts";
import { KeyedBuckets } from "../../xmpp/rate.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Origin } from "../contract/mod.ts";
import type { AccountOptions } from "./options.ts";

/** Enough to find a free name, and too few to list the taken ones. */
const ATTEMPTS_PER_REGISTRATION = 10;

/** The limits of one host. Its methods throw a `StanzaError` to refuse. */
export class RegistrationLimits {
  readonly #blocked: IpSet;
  readonly #allowed: IpSet;
  readonly #attempts?: KeyedBuckets;
  readonly #spacing?: KeyedBuckets;
  readonly #perAddress?: KeyedBuckets;
  readonly #total?: KeyedBuckets;

  constructor(readonly options: AccountOptions) {
    const { registration_throttle_max: max, registration_throttle_period: periodMs } = options;
    this.#blocked = new IpSet(options.registration_blocklist);
    this.#allowed = new IpSet(options.registration_allowlist);
    this.#attempts = buckets(max * ATTEMPTS_PER_REGISTRATION, periodMs);
    this.#spacing = buckets(1, options.min_seconds_between_registrations);
    this.#perAddress = buckets(max, periodMs);
    this.#total = buckets(options.registration_throttle_total_max, periodMs);
  }

  /** Counts a request, whatever becomes of it. */
  attempt(origin: Origin): void {
    const ip = origin.ip ?? "";
    const isUnlisted = this.options.allowlist_registration_only && !this.#allowed.contains(ip);
    if (isUnlisted || this.#blocked.contains(ip)) {
      throw new StanzaError("forbidden", { text: "Registration is not open to your address" });
    }
    if (this.#isExempt(origin)) return;
    take(this.#attempts, addressKey(ip), "Too many attempts to register from your address");
  }

  /** Counts a new account. */
  admit(origin: Origin): void {
    if (this.#isExempt(origin)) return;
    const address = addressKey(origin.ip ?? "");
    take(this.#spacing, address, "Too soon after the last registration from your address");
    take(this.#perAddress, address, "Too many registrations from your address");
    take(this.#total, "all", "Too many registrations on this server");
  }

  #isExempt(origin: Origin): boolean {
    return origin.unlimited || this.#allowed.contains(origin.ip ?? "");
  }
}

function buckets(max: number, periodMs: number): KeyedBuckets | undefined {
  return periodMs > 0 ? new KeyedBuckets(max * 1000 / periodMs, max) : undefined;
}

function take(limit: KeyedBuckets | undefined, key: string, problem: string): void {
  if (!limit || limit.take(key)) return;
  throw new StanzaError("policy-violation", { type: "wait", text: `${problem}; try again later` });
}
