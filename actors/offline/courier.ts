/** Hands waiting messages to a session, a page at a time. */

import { parseElement } from "../../xmpp/parser.ts";
import { messageOf, type Session, takesMessages } from "../contract/mod.ts";
import type { OfflineContext } from "./feature.ts";
import type { Mailboxes, Stored } from "./mailboxes.ts";
import { endsWithin, patiently } from "./patience.ts";

/** A session that takes longer over a page keeps it, while another session may have the rest. */
const PAGE_PATIENCE_MS = 5000;
/** The router is answered at least this often, since a call has a deadline. */
const REPORT_MS = 8000;

/** Runs at most one delivery for each account, so that no message goes to two sessions. */
export class Courier {
  readonly #running = new Map<string, Promise<void>>();
  /** Accounts that got a message or a session after their delivery last looked. */
  readonly #changed = new Set<string>();
  /** The ids of the messages that stalled sessions hold, by session. */
  readonly #stalled = new Map<string, { jid: string; ids: readonly string[] }>();
  readonly #handings = new Set<Promise<boolean>>();

  constructor(private readonly context: OfflineContext, private readonly mailboxes: Mailboxes) {}

  /** Resolves once nothing waits, or no session can take it. Never rejects. */
  deliver(jid: string): Promise<void> {
    this.#changed.add(jid);
    const delivery = this.#running.get(jid) ?? this.#run(jid);
    this.#running.set(jid, delivery);
    return delivery;
  }

  /** Answers `deliverBacklog`. */
  async greet(jid: string, session: string): Promise<"done" | "flowing" | "stalled"> {
    if (!await endsWithin(REPORT_MS, this.deliver(jid))) return "flowing";
    return this.#stalled.has(session) ? "stalled" : "done";
  }

  /** Resolves once what clients have taken is deleted, so that a restart does not repeat it. */
  async finish(): Promise<void> {
    await Promise.allSettled(this.#handings);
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
      if (pages.length === 0) {
        pages = await patiently(() => this.mailboxes.oldest(jid, this.#heldFor(jid)));
      }
      const page = pages.shift();
      const session = this.context.sessions.of(jid).find((candidate) =>
        takesMessages(candidate) && !gone.has(candidate.id) && !this.#stalled.has(candidate.id)
      );
      if (!page || !session) return;
      const handing: Promise<boolean> = this.#hand(jid, session, page).finally(() =>
        this.#handings.delete(handing)
      );
      this.#handings.add(handing);
      if (!await endsWithin(PAGE_PATIENCE_MS, handing)) {
        void this.#leaveWith(session, { jid, ids: page.map(({ id }) => id) }, handing);
      } else if (!await handing) {
        gone.add(session.id);
        pages = [];
      }
    }
  }

  /** One write each, since a client may acknowledge just part of a page. */
  async #hand(jid: string, session: Session, page: readonly Stored[]): Promise<boolean> {
    const taken = await Promise.all(
      page.map(({ text }) => this.context.write(session.jid, [parseElement(text)])),
    );
    await patiently(() => this.mailboxes.discard(jid, page.filter((_, index) => taken[index])));
    return taken.every(Boolean);
  }

  async #leaveWith(
    session: Session,
    held: { jid: string; ids: readonly string[] },
    handing: Promise<boolean>,
  ): Promise<void> {
    this.#stalled.set(session.id, held);
    await Promise.allSettled([handing]);
    this.#stalled.delete(session.id);
    await this.deliver(held.jid);
  }

  #heldFor(jid: string): Set<string> {
    return new Set([...this.#stalled.values()].flatMap((held) => held.jid === jid ? held.ids : []));
  }
}
