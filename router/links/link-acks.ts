/** Stream management (XEP-0198) between servers: acknowledgements, without resumption. */

import { type Element, xml } from "../../xmpp/element.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { ACK_REQUEST, AckLedger, failedElement, SM_NS } from "../net/acks.ts";
import type { Parcel } from "../routing/outlet.ts";
import { Timer } from "../timers.ts";
import type { InFlight } from "./intake.ts";
import type { Wire } from "./wire.ts";

/** A peer that reads slowly shows its progress at least this often. */
const BYTES_PER_REQUEST = 32_768;

/** Counts a link's stanzas both ways, and keeps those that the peer has not acknowledged. */
export class LinkAcks {
  state: "off" | "asked" | "on" = "off";
  readonly #ledger = new AckLedger<Parcel>();
  #keptBytes = 0;
  #bytesSinceRequest = 0;
  #answersOwed = 0;
  readonly #silence = new Timer();

  constructor(
    private readonly wire: Wire,
    private readonly inFlight: InFlight,
    private readonly timeoutMs: number,
  ) {}

  get keptCount(): number {
    return this.#ledger.unacknowledged.length;
  }

  get keptBytes(): number {
    return this.#keptBytes;
  }

  /** For the side that dialled. */
  ask(): void {
    this.state = "asked";
    this.wire.send(xml("enable", { xmlns: SM_NS }));
  }

  noteSent(parcel: Parcel): void {
    if (this.state === "off") return;
    this.#ledger.add(parcel);
    this.#keptBytes += parcel.text.length;
    this.#bytesSinceRequest += parcel.text.length;
    if (!this.#silence.isSet || this.#bytesSinceRequest >= BYTES_PER_REQUEST) this.#request();
  }

  noteReceived(): void {
    if (this.state === "on") this.#ledger.countHandled();
  }

  /** Takes an element of this protocol. */
  take({ name, attrs }: Element, isProven: boolean): void {
    if (name === "enable" && this.state === "off" && isProven) {
      this.state = "on";
      this.wire.send(xml("enabled", { xmlns: SM_NS }));
    } else if (name === "enable" || name === "resume") {
      this.wire.send(failedElement("unexpected-request"));
    } else if (name === "enabled" && this.state === "asked") {
      this.state = "on";
      if (this.keptCount > 0) this.#request();
    } else if (name === "failed" && this.state === "asked") {
      this.end();
    } else if (name === "r" && this.state === "on") {
      if (this.#answersOwed++ === 0) void this.#answerRequests();
    } else if (name === "a" && this.state === "on") {
      this.#acknowledge(attrs.h);
    }
  }

  /** Tells the peer how many stanzas are delivered or stored, once all so far are. */
  async acknowledgeAll(times = 1): Promise<void> {
    const answer = this.#ledger.answer();
    const wasOn = this.state === "on";
    await this.inFlight.caughtUp();
    for (let sent = 0; wasOn && sent < times; sent++) this.wire.send(answer);
  }

  /** Stops, and returns what the peer may not have. */
  end(): Parcel[] {
    this.state = "off";
    this.#silence.clear();
    this.#keptBytes = 0;
    return this.#ledger.abandon();
  }

  async #answerRequests(): Promise<void> {
    while (this.#answersOwed > 0) {
      const owed = this.#answersOwed;
      await this.acknowledgeAll(owed);
      this.#answersOwed -= owed;
    }
  }

  #acknowledge(count: string | undefined): void {
    const confirmed = this.#ledger.acknowledge(count);
    // An answer that acknowledges nothing is no progress, and asking again at once would spin.
    if (confirmed.length === 0) return;
    for (const { text } of confirmed) this.#keptBytes -= text.length;
    this.#silence.clear();
    if (this.keptCount > 0) this.#request();
  }

  #request(): void {
    this.#bytesSinceRequest = 0;
    if (this.state === "on") this.wire.send(ACK_REQUEST);
    if (!this.#silence.isSet) this.#awaitAnswer();
  }

  #awaitAnswer(): void {
    this.#silence.set(this.timeoutMs, () => {
      if (this.wire.held) return this.#awaitAnswer();
      this.wire.close(new StreamError("connection-timeout", "Stanzas were not acknowledged"));
    });
  }
}
