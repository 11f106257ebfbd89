import { traceOf } from "../../actors/contract/failure.ts";
import {
  type FilterHook,
  type HandlerHook,
  type Logger,
  type Outcome,
  UnavailableError,
  type Verdict,
} from "../../actors/contract/mod.ts";
import type { Progress } from "../../actors/contract/protocol.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { errorReply, isRequest, mayBounce, resultReply, StanzaError } from "../../xmpp/stanza.ts";
import type { Layout } from "../layout.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { BoundSession, SessionRegistry } from "../sessions.ts";
import { recipientsOf, targetOf, vanishesUntaken } from "./delivery-rules.ts";
import { HookTable, type InstalledHook } from "./hook-table.ts";
import type { Pending } from "./lane.ts";
import { Outboxes } from "./outboxes.ts";
import type { Outlet, Outlets } from "./outlet.ts";
import { actorSource, Passage, type Source } from "./passage.ts";
import { Requests } from "./requests.ts";
import { flawOf, hazardIn } from "./stanza-checks.ts";
import { Tally } from "./tally.ts";

const REFUSED: Outcome = { deliveredTo: [], refused: true };
const SENT_ON: Outcome = { deliveredTo: [], refused: false };

/** What routing asks of a cluster. */
export interface Spread {
  /** Whether the recipient is on a node that cannot take more for now. */
  isOutOfReach(passage: Passage): boolean;
  /** These sessions of one account are about to be sent the same stanza. */
  share(stanza: Element, recipients: readonly BoundSession[]): void;
}

/** Takes each stanza through the filters to its recipient, and then to the observers. */
export class Pipeline {
  readonly requests = new Requests();
  readonly tally = new Tally();
  readonly outboxes: Outboxes;
  hooks: HookTable;
  /** Set if some sessions may be on other nodes. */
  spread?: Spread;

  constructor(
    private readonly runtime: Runtime,
    private readonly sessions: SessionRegistry,
    private readonly outlets: Outlets,
    private readonly log: Logger,
  ) {
    this.hooks = new HookTable(runtime.actors, runtime.layout);
    this.outboxes = new Outboxes(this.reportFault);
  }

  readonly reportFault = (error: unknown): void => {
    this.log.error("Routing failed", { error: traceOf(error) });
  };

  /** Follows a reload. Stanzas that are on their way keep the hooks that they began with. */
  refresh(): void {
    this.hooks = new HookTable(this.runtime.actors, this.runtime.layout);
  }

  /**
   * Routes a stanza that came over a connection and whose `from` is proven. The caller keeps the
   * sender's order by waiting for it before the next one.
   */
  receive(stanza: Element, from: Jid | undefined, source: Source): Pending {
    const passage = new Passage(stanza, from, source);
    const hazard = hazardIn(stanza);
    if (hazard) return this.#bounce(passage, hazard);
    const highWater = this.#layout.options.actor_queue_limit / 2;
    if (this.outboxes.backlog <= highWater) return this.start(passage);
    return this.outboxes.downTo(highWater / 2).then(() => this.start(passage));
  }

  /** Checks a stanza and sets it on its way. */
  start(passage: Passage): Pending {
    this.tally.add(passage.source.origin, passage.stanza);
    const flaw = flawOf(passage.stanza);
    if (flaw) return this.#bounce(passage, flaw);
    if (!passage.address(this.#layout)) return this.#bounce(passage, malformedAddress());
    if (this.requests.settle(passage.stanza, passage.from)) return;
    if (this.spread?.isOutOfReach(passage)) return this.#bounce(passage, tryLater());
    return this.#advance(passage, this.hooks);
  }

  get #layout(): Layout {
    return this.runtime.layout;
  }

  #advance(passage: Passage, hooks: HookTable): Pending {
    passage.target = targetOf(passage, this.#layout, this.sessions);
    const filter = hooks.nextFilter(passage);
    return filter ? this.#filter(passage, filter, hooks) : this.#deliver(passage);
  }

  async #filter(
    passage: Passage,
    filter: InstalledHook<FilterHook>,
    hooks: HookTable,
  ): Promise<void> {
    const { actor, key, hook } = filter;
    let verdict: Verdict;
    try {
      verdict = await actor.submit({ kind: "filter", key, envelope: passage.envelope() });
      if (!verdict?.action) throw new Error(`Filter "${key}" gave no verdict`);
    } catch (error) {
      if (error instanceof StanzaError) return this.#bounce(passage, error);
      if (hook.onFailure === "refuse") return this.#bounce(passage, tryLater());
      return this.#advance(passage, hooks);
    }
    if (verdict.action === "drop") return;
    if (verdict.action === "skip") hooks.skipStage(passage, hook.stage);
    if (verdict.action === "pass") {
      if (verdict.notes) passage.notes = { ...passage.notes, ...verdict.notes };
      if (verdict.stanza && !passage.become(verdict.stanza, this.#layout)) {
        return this.#bounce(passage, malformedAddress());
      }
    }
    return this.#advance(passage, hooks);
  }

  #deliver(passage: Passage): Pending {
    const { target } = passage;
    if (target === "remote" || target === "component") {
      return this.#sendOn(passage, this.outlets[target]);
    }
    const recipients = recipientsOf(passage, this.sessions);
    if (recipients.length > 0) {
      const wire = passage.wire();
      if (recipients.length > 1) this.spread?.share(passage.stanza, recipients);
      for (const session of recipients) session.send(passage.stanza, wire);
      const deliveredTo = recipients.map(({ facts }) => facts.jid);
      return this.#observe(passage, { deliveredTo, refused: false });
    }
    const handler = this.hooks.handlerFor(passage);
    if (handler) return this.#handle(passage, handler);
    const bounced = vanishesUntaken(passage, this.sessions)
      ? undefined
      : this.#bounce(passage, new StanzaError("service-unavailable"));
    return this.#observe(passage, REFUSED) ?? bounced;
  }

  #sendOn(passage: Passage, outlet: Outlet): Pending {
    const bounce = (error: StanzaError): void => void this.#bounce(passage, error);
    const { from: { domain: from }, to: { domain: to } } = passage;
    const error = outlet.dispatch({ from, to, text: passage.wire(), bounce });
    if (error) bounce(error);
    return this.#observe(passage, error ? REFUSED : SENT_ON);
  }

  #handle(passage: Passage, { actor, key }: InstalledHook<HandlerHook>): Promise<void> {
    const { promise: senderMayGoOn, resolve: release } = Promise.withResolvers<void>();
    const handledBy = actor.feature.name;
    let answered = false;
    let replied: Pending;
    const answer = (reply: Element): void => {
      if (!answered) replied = this.#replyAfterOutput(passage, reply, handledBy);
      answered = true;
    };
    const succeed = (payload?: Element): void => {
      if (isRequest(passage.stanza)) answer(resultReply(passage.received, payload));
    };
    const onProgress = (progress: Progress): void => {
      if (progress.kind === "reply") succeed(progress.payload);
      else if (progress.kind === "forwarded") answered = true;
      else release();
    };
    const finish = async (refused: boolean): Promise<void> => {
      await this.#observe(passage, { deliveredTo: [], handledBy, refused });
      // Waiting for its own output keeps a client from running ahead of a room's broadcast.
      if (passage.source.reply) await (replied ?? this.#outputSent(handledBy, passage.from.bare));
    };

    actor.submit<Element | undefined>({ kind: "handle", key, envelope: passage.envelope() }, {
      onProgress,
    }).then((payload) => {
      succeed(payload);
      return finish(false);
    }, (error) => {
      if (mayBounce(passage.received)) answer(this.#errorReply(passage, refusalFor(error)));
      return finish(true);
    }).catch(this.reportFault).then(release);
    return senderMayGoOn;
  }

  #outputSent(actor: string, recipient: string): Pending {
    if (!this.outboxes.isBusy(actor, recipient)) return;
    return this.outboxes.add(actor, recipient, () => undefined);
  }

  /** The sender waits only for an observer whose mailbox is filling up. */
  #observe(passage: Passage, outcome: Outcome): Pending {
    let pending: Pending;
    for (const observer of this.hooks.observers) {
      if (!observer.wants(passage)) continue;
      const { actor, key } = observer;
      const job = actor.submit<void>({
        kind: "observe",
        key,
        envelope: passage.envelope(),
        outcome,
      });
      const seen = job.catch(() => {});
      if (actor.queue > this.#layout.options.actor_queue_limit / 2) pending = seen;
    }
    return pending;
  }

  #bounce(passage: Passage, error: StanzaError): Pending {
    if (!mayBounce(passage.received)) return;
    return this.#reply(passage, this.#errorReply(passage, error), "router");
  }

  #errorReply({ received, from, source }: Passage, error: StanzaError): Element {
    const reply = errorReply(received, error.toElement());
    const isAddress = received.attrs.to === undefined || parseJid(received.attrs.to);
    return isAddress ? reply : withAttrs(reply, { from: source.origin.host || from.domain });
  }

  /** A result follows whatever its handler sent to the same sender before. */
  #replyAfterOutput(passage: Passage, reply: Element, actor: string): Pending {
    return this.outboxes.add(actor, passage.from.bare, () => this.#reply(passage, reply, actor));
  }

  /** Replies skip the filters, so that a request is answered even while a filter is down. */
  #reply(passage: Passage, stanza: Element, actor: string): Pending {
    if (passage.source.reply) return void passage.source.reply(stanza);
    const from = parseJid(stanza.attrs.from ?? "");
    if (!from) return;
    const reply = new Passage(stanza, from, actorSource(actor));
    reply.cursor = Infinity;
    // Not waited for: the actor that gets it may itself be waiting for this very stanza.
    void this.start(reply);
  }
}

function malformedAddress(): StanzaError {
  return new StanzaError("jid-malformed", { text: "The address is not valid" });
}

/** The error for whatever may work again shortly. */
export function tryLater(): StanzaError {
  return new StanzaError("internal-server-error", {
    type: "wait",
    text: "Part of the server is unavailable; try again shortly",
  });
}

function refusalFor(error: unknown): StanzaError {
  if (error instanceof StanzaError) return error;
  return error instanceof UnavailableError ? tryLater() : new StanzaError("internal-server-error");
}
