/** Hands waiting messages to a session, a page at a time. */

import { parseElement } from "../../xmpp/parser.ts";
import { messageOf, type Session } from "../contract/mod.ts";
import type { OfflineContext } from "./feature.ts";
import type { Mailboxes, Stored } from "./mailboxes.ts";

const RETRY_DELAYS_MS = [100, 500, 2000, 10_000, 30_000];

/** Whether messages to the bare JID reach this session. */
export function takesMessages(session: Session | undefined): session is Session {
  return session?.presence !== undefined && session.priority >= 0;
}

/** Runs at most one delivery for each account, so that no message goes to two sessions. */
export class Courier {
  readonly #running = new Map<string, Promise<void>>();
  /** Accounts that got a message or a session after their delivery last looked. */
  readonly #changed = new Set<string>();

  constructor(private readonly context: OfflineContext, private readonly mailboxes: Mailboxes) {}

  /** Resolves once nothing waits, or no session can take it. Never rejects. */
  deliver(jid: string): Promise<void> {
    this.#changed.add(jid);
    const delivery = this.#running.get(jid) ?? this.#run(jid);
    this.#running.set(jid, delivery);
    return delivery;
  }

  async #run(jid: string): Promise<void> {
    try {
      while (this.#changed.delete(jid)) await this.#drain(jid);
    } catch (error) {
      this.context.log.error("Cannot deliver offline messages", { jid, error: messageOf(error) });
    } finally {
      this.#changed.delete(jid);
      this.#running.delete(jid);
    }
  }

  async #drain(jid: string): Promise<void> {
    // A write can find a session gone before `context.sessions` shows it.
    const gone = new Set<string>();
    let pages: Stored[][] = [];
    while (true) {
      if (pages.length === 0) pages = await patiently(() => this.mailboxes.oldest(jid));
      const page = pages.shift();
      const session = this.context.sessions.of(jid)
        .find((candidate) => takesMessages(candidate) && !gone.has(candidate.id));
      if (!page || !session) return;
      const stanzas = page.map(({ text }) => parseElement(text));
      if (await this.context.write(session.jid, stanzas)) {
        await patiently(() => this.mailboxes.discard(jid, page));
      } else {
        gone.add(session.id);
        pages = [];
      }
    }
  }
}

/** Rides out a restart of the storage, after which a page would otherwise be sent twice. */
async function patiently<Result>(step: () => Promise<Result>): Promise<Result> {
  for (const delayMs of RETRY_DELAYS_MS) {
    try {
      return await step();
    } catch {
      await new Promise((resolve) => setTimeout(resolve, delayMs));
    }
  }
  return step();
}
