import { addressKey } from "../../xmpp/ip.ts";
import { KeyedBuckets } from "../../xmpp/rate.ts";
import type { Peer } from "../net/networks.ts";
import type { CoreOptions } from "../options.ts";

/** Limits failed logins per address. */
export class LoginGuard {
  readonly #attempts: KeyedBuckets;

  constructor(private readonly options: CoreOptions) {
    const { login_failures_per_address: limit, login_failure_period: period } = options;
    this.#attempts = new KeyedBuckets(limit / (period / 1000), limit);
  }

  /** Whether these options set the same limit. */
  follows(options: CoreOptions): boolean {
    return options.login_failures_per_address === this.options.login_failures_per_address &&
      options.login_failure_period === this.options.login_failure_period;
  }

  /** Counts a step as failed until it is forgiven, so that parallel guesses gain nothing. */
  admit({ ip, unlimited }: Peer): boolean {
    return unlimited || this.#attempts.take(addressKey(ip));
  }

  forgive({ ip, unlimited }: Peer): void {
    if (!unlimited) this.#attempts.bucket(addressKey(ip)).giveBack();
  }
}
