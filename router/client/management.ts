import { stanzasWaiting } from "../../actors/contract/stream-messages.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { ACK_REQUEST, AckLedger } from "../net/acks.ts";
import { flushSoon } from "../net/transport.ts";
import type { Router } from "../router.ts";
import { Timer } from "../timers.ts";
import type { ClientSession } from "./client-session.ts";
import { hasRunningListener } from "./features-of.ts";
import { fateOf, type Outgoing } from "./outgoing.ts";

/** A writer is made to wait for acks once this share of the limit is unacknowledged. */
const PACING_SHARE = 1 / 4;

/** Stream management (XEP-0198) of one session: sends, asks for acks, and sends again. */
export class Management {
  #bytes = 0;
  #request: "none" | "due" | "sent" = "none";
  #sentSinceRequest = false;
  #paced?: PromiseWithResolvers<void>;
  readonly #overdue = new Timer();

  /** `resumption` is absent for a session that cannot be resumed. */
  constructor(
    private readonly session: ClientSession,
    private readonly router: Router,
    readonly resumption?: { readonly id: string; readonly windowMs: number },
    readonly ledger = new AckLedger<Outgoing>(),
  ) {
    for (const { wire } of ledger.unacknowledged) this.#bytes += wire.length;
  }

  send(item: Outgoing): void {
    const { session } = this;
    this.ledger.add(item);
    this.#bytes += item.wire.length;
    if (this.#bytes - item.wire.length > this.#limit) return this.#overflow();
    if (session.hibernating) return this.report("queued", [item]);
    this.#sentSinceRequest = true;
    this.#requestSoon();
    session.stream.write(item.wire);
  }

  /** Takes the `h` of an ack or a resumption. Throws a `StreamError` if it is wrong. */
  acknowledge(h: string | undefined): void {
    const covered = this.ledger.acknowledge(h);
    for (const item of covered) {
      this.#bytes -= item.wire.length;
      item.fate?.resolve(true);
    }
    if (this.#bytes <= this.#limit * PACING_SHARE) this.#releaseWriters();
    const isBehind = this.ledger.unacknowledged.length > 0;
    // Asking again at once would spin with a client that keeps giving the same count.
    if (isBehind && covered.length === 0 && !this.#sentSinceRequest) return;
    this.#overdue.clear();
    if (this.#request === "sent") this.#request = "none";
    if (isBehind) this.#requestSoon();
  }

  /** Resolves when there is room for more, or no connection to wait for. */
  async room(): Promise<void> {
    if (this.#bytes <= this.#limit * PACING_SHARE || !this.session.stream.writable) return;
    await (this.#paced ??= Promise.withResolvers()).promise;
  }

  /** Resolves when all that was sent so far is acknowledged, or given up. */
  allAcknowledged(): Promise<unknown> {
    const last = this.ledger.unacknowledged.at(-1);
    return last ? fateOf(last) : Promise.resolve();
  }

  /** Sends what is unacknowledged on a new connection. */
  sendAgain(): void {
    for (const { wire } of this.ledger.unacknowledged) this.session.stream.write(wire);
    this.#requestSoon();
  }

  /** Stops waiting on a connection that is gone. */
  disconnected(): void {
    this.#overdue.clear();
    this.#request = "none";
    this.#releaseWriters();
  }

  /** Tells the features of stanzas that the client may have to be woken for. */
  report(reason: "hibernated" | "queued" | "overdue", items = this.ledger.unacknowledged): void {
    if (!hasRunningListener(this.router, stanzasWaiting)) return;
    const fresh = items.filter(({ reported }) => !reported);
    if (fresh.length === 0) return;
    for (const item of fresh) item.reported = true;
    const stanzas = fresh.map(({ wire }) => parseElement(wire));
    void this.router.runtime.emit(stanzasWaiting, { ...this.session.name, reason, stanzas });
  }

  /** Asks once for all that this turn sent. */
  flush(): void {
    if (this.#request !== "due") return;
    const { stream } = this.session;
    this.#request = this.ledger.unacknowledged.length > 0 && stream.writable ? "sent" : "none";
    if (this.#request === "none") return;
    this.#sentSinceRequest = false;
    stream.send(ACK_REQUEST);
    this.#overdue.set(this.router.layout.options.smacks_max_ack_delay || Infinity, () => {
      this.report("overdue");
      this.#request = "none";
      this.#requestSoon();
    });
  }

  get #limit(): number {
    return this.router.layout.options.c2s_unread_limit;
  }

  #requestSoon(): void {
    if (this.#request !== "none") return;
    this.#request = "due";
    flushSoon(this);
  }

  #releaseWriters(): void {
    this.#paced?.resolve();
    this.#paced = undefined;
  }

  #overflow(): void {
    const { session } = this;
    if (!session.reachable) return;
    this.router.log.info("Too much is unacknowledged, so a session ends", {
      jid: session.jid.full,
    });
    void session.close(new StreamError("resource-constraint", "Too much was left unacknowledged"));
  }
}
