/** Connections that have shown an invitation (XEP-0445), and may register with it once. */

import { StanzaError } from "../../xmpp/stanza.ts";
import { remove } from "../contract/mod.ts";
import { type Invitation, invitations } from "../invites/messages.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { LruMap } from "../lib/lru.ts";
import type { AccountsContext } from "./feature.ts";
import { spentInvitations } from "./messages.ts";

const REMEMBERED_CONNECTIONS = 10_000;

/** Which connection holds which invitation. */
export class Invitees {
  readonly #shown = new LruMap<string, string>(REMEMBERED_CONNECTIONS);
  readonly #queue = new KeyedQueue();

  constructor(private readonly context: AccountsContext) {}

  add(connection: string, id: string): void {
    this.#shown.set(connection, id);
  }

  /** What a connection has shown, unless it is gone. Expiry counted only when it was shown. */
  async invitationOf(connection: string): Promise<Invitation | undefined> {
    const id = this.#shown.get(connection);
    return id === undefined ? undefined : await this.context.store.get(invitations, [id]);
  }

  /** Runs `register`, which spends the invitation, unless another registration has spent it. */
  spend({ id }: Invitation, register: () => Promise<unknown>): Promise<void> {
    const { store } = this.context;
    return this.#queue.run(id, async () => {
      // In this order, as a record of spending goes only after its invitation has gone.
      if (await store.get(spentInvitations, [id]) || !await store.get(invitations, [id])) {
        throw new StanzaError("forbidden", { text: "The invitation has been used or revoked" });
      }
      await this.#forgetSpent();
      await register();
    });
  }

  async #forgetSpent(): Promise<void> {
    const { store } = this.context;
    for (const { key } of await store.scan(spentInvitations)) {
      if (!await store.get(invitations, key)) await store.commit([remove(spentInvitations, key)]);
    }
  }
}
