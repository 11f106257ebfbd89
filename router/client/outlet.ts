import { deliverBacklog } from "../../actors/contract/stream-messages.ts";
import type { Element } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { isRequest } from "../../xmpp/stanza.ts";
import type { Router } from "../router.ts";
import type { ClientSession } from "./client-session.ts";
import { canWait } from "./client-state.ts";
import { HeldStanzas } from "./held-stanzas.ts";
import { fateOf, holdParcel, type Outgoing, outlastsSession } from "./outgoing.ts";

/** What is held back may take this share of what a client may leave unread. */
const HELD_SHARE = 1 / 4;
/** An inactive client that sends presence, as to join a room, waits for the presence it causes. */
const ATTENTION_MS = 2000;

/** The way of stanzas to one session: behind its backlog, gathered while it is inactive, counted. */
export class Outlet {
  #behindBacklog?: HeldStanzas;
  #whileInactive?: HeldStanzas;
  #attentiveUntil = 0;
  #awaitingBacklog = false;
  #lastAck?: Promise<boolean>;

  constructor(private readonly session: ClientSession, private readonly router: Router) {}

  /** Takes a routed stanza. */
  deliver(stanza: Element, wire: string): void {
    const { session } = this;
    const isPlain = !session.management && !this.#behindBacklog && !this.#whileInactive;
    const shared = stanza.name === "message" && stanza.attrs.to !== session.jid.full &&
      this.router.sessions.of(session.bare).length > 1;
    if (isPlain && !shared) return session.stream.write(wire);
    const parcel = outlastsSession(stanza) ? holdParcel(stanza, session.bare, shared) : undefined;
    const item = { wire, parcel, isRequest: isRequest(stanza) };
    if (parcel && this.#behindBacklog) this.#holdBehindBacklog(this.#behindBacklog, item);
    else if (this.#whileInactive && canWait(stanza)) this.#gather(this.#whileInactive, item);
    else this.#transmit(item);
  }

  /** Sends the answer to one of the client's own stanzas. */
  reply(stanza: Element): void {
    this.#transmit({ wire: serialize(stanza) });
  }

  /** Takes a stanza past the backlog. It stays its writer's care, who learns its fate from `flushed`. */
  write(stanza: Element): void {
    const item: Outgoing = { wire: serialize(stanza) };
    if (this.session.management && outlastsSession(stanza)) this.#lastAck = fateOf(item);
    else if (this.#whileInactive && canWait(stanza)) return this.#gather(this.#whileInactive, item);
    this.#transmit(item);
  }

  /**
   * A message counts as taken once it is acknowledged. Other writers wait for acks only when far
   * ahead, since the ack may be stuck behind the very request that they answer.
   */
  async flushed(): Promise<boolean> {
    const { session } = this;
    const acknowledged = this.#lastAck;
    this.#lastAck = undefined;
    if (acknowledged) return await acknowledged;
    const flushed = await session.stream.flushed();
    if (!session.management) return flushed;
    await session.management.room();
    return session.reachable;
  }

  setInactive(inactive: boolean): void {
    if (inactive) return void (this.#whileInactive ??= new HeldStanzas());
    this.#sendGathered();
    this.#whileInactive = undefined;
  }

  /** The client's radio is on anyway. */
  heard(stanza: Element): void {
    if (!this.#whileInactive) return;
    if (stanza.name === "presence") this.#attentiveUntil = performance.now() + ATTENTION_MS;
    this.#sendGathered();
  }

  /** Holds new messages back until those that waited for the account have been written. */
  async followBacklog(): Promise<void> {
    if (this.#awaitingBacklog) return;
    const { session, router: { runtime } } = this;
    this.#awaitingBacklog = true;
    this.#behindBacklog ??= new HeldStanzas();
    let state;
    do {
      state = await runtime.call(deliverBacklog, session.name, session.host).catch(() => "done");
    } while (state === "flowing" && session.reachable);
    this.#awaitingBacklog = false;
    if (state === "done" || !session.hibernating) this.#stopFollowing();
  }

  /** A resumed stream starts out active, and goes on with its backlog. */
  resumed(): void {
    this.setInactive(false);
    if (this.#behindBacklog) void this.followBacklog();
  }

  /** Gives up all that was held back. */
  abandon(): Outgoing[] {
    return [this.#whileInactive, this.#behindBacklog].flatMap((held) => held?.takeAll() ?? []);
  }

  get #heldLimit(): number {
    return this.router.layout.options.c2s_unread_limit * HELD_SHARE;
  }

  #holdBehindBacklog(held: HeldStanzas, item: Outgoing): void {
    held.add(item);
    if (this.session.hibernating) this.session.management?.report("queued", [item]);
    if (held.bytes > this.#heldLimit) this.#stopFollowing();
  }

  #stopFollowing(): void {
    const held = this.#behindBacklog;
    if (!held || !this.session.reachable) return;
    this.#behindBacklog = undefined;
    for (const item of held.takeAll()) this.#transmit(item);
  }

  #gather(held: HeldStanzas, item: Outgoing): void {
    held.add(item);
    const isFull = held.count >= this.router.layout.options.csi_queue_size ||
      held.bytes > this.#heldLimit;
    if (isFull || performance.now() < this.#attentiveUntil) this.#sendGathered();
  }

  #transmit(item: Outgoing): void {
    this.#sendGathered();
    this.#send(item);
  }

  #sendGathered(): void {
    if (!this.#whileInactive?.count) return;
    for (const item of this.#whileInactive.takeAll()) this.#send(item);
  }

  #send(item: Outgoing): void {
    const { management, stream } = this.session;
    if (management) management.send(item);
    else stream.write(item.wire);
  }
}
