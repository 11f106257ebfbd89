import {
  type ClusterRows,
  type Heartbeat,
  isInCluster,
  renewLeases,
} from "../../actors/contract/cluster.ts";
import { messageOf } from "../../actors/contract/mod.ts";
import type { Router } from "../router.ts";
import { Timer } from "../timers.ts";

const BEATS_PER_LEASE = 8;

/** What the pulse needs of its node. */
export interface PulseHost {
  /** Without one, nothing is renewed. */
  heartbeat(): Heartbeat | undefined;
  renewed(rows: ClusterRows): void;
  /** The others have deleted this node's row. */
  expelled(): void;
}

/** Renews this node's row, and knows for how long that certainly holds. */
export class Pulse {
  readonly #timer = new Timer();
  #leasedUntil = 0;
  #running = false;
  #failing = false;
  #last: Promise<void> = Promise.resolve();
  #next?: Promise<void>;

  constructor(
    private readonly router: Router,
    private readonly leaseMs: number,
    private readonly host: PulseHost,
  ) {}

  /** While this holds, no other node can have taken over from this one. */
  get isLeased(): boolean {
    return performance.now() < this.#leasedUntil;
  }

  start(): Promise<void> {
    this.#running = true;
    return this.beat();
  }

  stop(): void {
    this.#running = false;
    this.#leasedUntil = 0;
    this.#timer.clear();
  }

  /** Beats ahead of time. Resolves once a beat that began after this call has ended either way. */
  beat(): Promise<void> {
    return this.#next ??= this.#last = this.#last.then(async () => {
      this.#next = undefined;
      if (this.#running) await this.#renew().catch(this.router.pipeline.reportFault);
      if (this.#running) this.#timer.set(this.leaseMs / BEATS_PER_LEASE, () => void this.beat());
    });
  }

  async #renew(): Promise<void> {
    const { runtime, log } = this.router;
    const heartbeat = this.host.heartbeat();
    if (!heartbeat) {
      // Its clients should move to the other nodes as soon as those have given this one up.
      const isListed = await runtime.call(isInCluster, {}).catch(() => true);
      if (!isListed && this.#running) this.host.expelled();
      return;
    }
    // Counted from before the database's own start, and one beat short for clocks that drift.
    const until = performance.now() + this.leaseMs * (1 - 1 / BEATS_PER_LEASE);
    let rows: ClusterRows | undefined;
    try {
      rows = await runtime.call(renewLeases, heartbeat);
    } catch (error) {
      if (!this.#failing) log.error("Cannot renew the leases", { error: messageOf(error) });
      this.#failing = true;
      return;
    }
    if (!this.#running) return;
    if (!rows) return this.host.expelled();
    if (this.#failing) log.info("The leases are renewed again");
    this.#failing = false;
    this.#leasedUntil = until;
    this.host.renewed(rows);
  }
}
