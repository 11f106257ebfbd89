import type { LinkEnds, LinkStatus } from "../../actors/contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Router } from "../router.ts";
import { isStanza } from "../routing/stanza-checks.ts";
import { InFlight } from "./intake.ts";
import { reasonToClose, type Wire } from "./wire.ts";

/** A component that has shown its secret. */
export class ComponentLink {
  readonly #inFlight = new InFlight();
  readonly #since = Date.now();
  #sent = 0;
  #received = 0;

  constructor(
    readonly wire: Wire,
    readonly ends: LinkEnds,
    readonly secret: string,
    private readonly router: Router,
  ) {}

  get status(): LinkStatus {
    return {
      ...this.ends,
      state: "open",
      since: this.#since,
      proof: "secret",
      bidirectional: true,
      acknowledged: false,
      sent: this.#sent,
      received: this.#received,
      queued: 0,
    };
  }

  send(text: string): void {
    this.#sent++;
    this.wire.write(text);
  }

  /** Reads until the link ends, and resolves with the reason once its stanzas have arrived. */
  async run(): Promise<Error> {
    try {
      while (true) await this.#take(await this.wire.next());
    } catch (error) {
      const reason = reasonToClose(error, this.router.log);
      this.wire.close(reason);
      await this.#inFlight.caughtUp();
      return reason;
    }
  }

  #take(stanza: Element): Promise<void> | undefined {
    if (!isStanza(stanza)) throw new StreamError("unsupported-stanza-type");
    const name = this.ends.remote;
    const from = parseJid(stanza.attrs.from ?? name);
    if (from?.domain !== name) {
      throw new StreamError("invalid-from", `This component may send only from ${name}`);
    }
    this.#received++;
    const { id, peer: { ip, unlimited } } = this.wire;
    const origin = { kind: "component", id, host: name, jid: name, ip, unlimited } as const;
    return this.#inFlight.add(this.router.intake.route(stanza, from, origin));
  }
}
