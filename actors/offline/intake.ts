/** Takes messages for accounts that are offline. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, takesMessages } from "../contract/mod.ts";
import type { Courier } from "./courier.ts";
import type { OfflineContext } from "./feature.ts";
import type { Mailboxes, Receipt } from "./mailboxes.ts";
import { type OfflineMessage, storedOffline } from "./messages.ts";
import { endsWithin } from "./patience.ts";
import { treatmentOf, withoutStampsOf } from "./policy.ts";

/** How long a recipient that reads slowly can hold up a sender. */
const MAX_HOLD_MS = 1000;

/** The ways into the store. */
export class Intake {
  constructor(
    private readonly context: OfflineContext,
    private readonly mailboxes: Mailboxes,
    private readonly courier: Courier,
  ) {}

  /** Handles a message that no session could take. */
  async take({ id, time, to, stanza: original }: Envelope): Promise<void> {
    const jid = bareOf(to);
    const treatment = treatmentOf(original);
    if (treatment === "drop" && await this.context.accountExists(jid)) return;
    if (treatment !== "store") throw new StanzaError("service-unavailable");
    const stanza = withoutStampsOf(domainOf(jid), original);
    const receipt = await this.#store(jid, [{ id, time, stanza }]);
    if (!receipt) throw new StanzaError("service-unavailable");
    if (receipt.overQuota.length > 0) {
      const text = "The recipient's offline storage is full";
      throw new StanzaError("service-unavailable", { type: "wait", text });
    }
  }

  /** Answers `storeOffline`. */
  async putBack(jid: string, messages: readonly OfflineMessage[]): Promise<{ refused: string[] }> {
    const wanted = messages.filter(({ stanza }) => treatmentOf(stanza) === "store");
    const unwanted = messages.filter(({ stanza }) => treatmentOf(stanza) === "refuse");
    const receipt = await this.#store(jid, wanted);
    return { refused: [...unwanted, ...receipt?.overQuota ?? wanted].map(({ id }) => id) };
  }

  /** Answers `keepUndelivered`. These were never stored, so a stamp in our name is forged. */
  takeBack(jid: string, messages: readonly OfflineMessage[]): Promise<{ refused: string[] }> {
    const unstamped = messages.map((message) => ({
      ...message,
      stanza: withoutStampsOf(domainOf(jid), message.stanza),
    }));
    return this.putBack(jid, unstamped);
  }

  async #store(jid: string, messages: readonly OfflineMessage[]): Promise<Receipt | undefined> {
    const receipt = await this.mailboxes.add(jid, messages);
    if (!receipt) return undefined;
    if (this.context.sessions.of(jid).some(takesMessages)) {
      // The user came online meanwhile. Waiting keeps the sender's next message behind this one.
      await endsWithin(MAX_HOLD_MS, this.courier.deliver(jid));
    } else {
      for (const message of receipt.added) this.context.emit(storedOffline, { ...message, jid });
    }
    return receipt;
  }
}
