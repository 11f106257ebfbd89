import { linkChanged, type LinkEvent } from "../../actors/contract/mod.ts";
import { KeyedBuckets, TokenBucket } from "../../xmpp/rate.ts";
import type { Router } from "../router.ts";

const MESSAGES: Readonly<Record<LinkEvent["event"], string>> = {
  opened: "Link opened",
  closed: "Link closed",
  refused: "Link refused",
  failed: "Link failed",
};

/** Tells the log and the features what happens to links. */
export class Announcer {
  readonly #troubleOfPeer = new KeyedBuckets(1 / 60, 10);
  readonly #allTrouble = new TokenBucket(2, 200);

  constructor(private readonly router: Router) {}

  announce(change: LinkEvent): void {
    const { event, ...facts } = change;
    const { log, runtime } = this.router;
    const isTrouble = event === "refused" || event === "failed";
    if (isTrouble && this.#isFlood(change)) return log.debug(MESSAGES[event], facts);
    log[isTrouble ? "warn" : "info"](MESSAGES[event], facts);
    void runtime.emit(linkChanged, change);
  }

  #isFlood({ ip, remote }: LinkEvent): boolean {
    if (ip && this.router.networks.peer(ip).unlimited) return false;
    return !this.#troubleOfPeer.take(ip ?? remote) || !this.#allTrouble.take();
  }
}
