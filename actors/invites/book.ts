/** Every change to the invitations. Refusals are `StanzaError`s. */

import { createHash } from "node:crypto";
import { StanzaError } from "../../xmpp/stanza.ts";
import { spentInvitations } from "../accounts/messages.ts";
import { type Change, put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { InvitesContext } from "./feature.ts";
import { linksOf } from "./links.ts";
import {
  type Invitation,
  type InvitationLinks,
  invitations,
  type InvitationTerms,
  reservedNames,
} from "./messages.ts";
import { RegistrationOffer } from "./offer.ts";

const TOKEN_BYTES = 16;
const ID_LENGTH = 12;
const MOST_OPEN = 5000;
const MOST_OPEN_PER_USER = 20;
const MAX_NOTE_LENGTH = 256;
/** Whoever showed a token in time may still register with it for this long. */
const GRACE_MS = 3_600_000;

/** The invitations, all in memory. */
export class Book {
  readonly #byId = new Map<string, Invitation>();
  readonly #queue = new KeyedQueue();
  readonly #offer: RegistrationOffer;

  private constructor(private readonly context: InvitesContext) {
    this.#offer = new RegistrationOffer(context, () => this.open);
  }

  /** Reads the invitations, and deletes those that were used just before a crash. */
  static async load(context: InvitesContext): Promise<Book> {
    const book = new Book(context);
    for (const { value } of await context.store.scan(invitations)) book.#byId.set(value.id, value);
    const spent = new Set((await context.store.scan(spentInvitations)).map(({ key }) => key[0]));
    await book.remove((invitation) => spent.has(invitation.id) || isStale(invitation));
    return book;
  }

  /** Those that can still be used, oldest first. */
  get open(): Invitation[] {
    return [...this.#byId.values()].filter(({ expires }) => expires > Date.now())
      .sort((a, b) => a.created - b.created);
  }

  /** The open invitation of a token. */
  find(token: string): Invitation | undefined {
    const hash = hashOf(token);
    const invitation = this.#byId.get(hash.slice(0, ID_LENGTH));
    return invitation?.hash === hash && invitation.expires > Date.now() ? invitation : undefined;
  }

  /** Makes an invitation. Its token is only in the answer. */
  async create(terms: InvitationTerms, lifetimeMs?: number): Promise<InvitationLinks> {
    await this.remove(isStale);
    return await this.#queue.run("all", async () => {
      await this.#check(terms);
      const { host, jid, inviter, contact, note } = terms;
      const token = crypto.getRandomValues(new Uint8Array(TOKEN_BYTES)).toHex();
      const hash = hashOf(token);
      const id = hash.slice(0, ID_LENGTH);
      const created = Date.now();
      const expires = created + Math.ceil(lifetimeMs ?? this.context.options(host).invite_expiry);
      const invitation = { id, hash, host, jid, inviter, contact, note, created, expires };
      const reservation = jid ? [put(reservedNames, [jid], { id, expires })] : [];
      await this.context.store.commit([put(invitations, [id], invitation), ...reservation]);
      this.#byId.set(id, invitation);
      this.#offer.update();
      this.context.log.info("Invitation made", { id, host, jid, inviter });
      return linksOf(this.context, invitation, token);
    });
  }

  /** Deletes the invitations that `picks` chooses, frees their names, and returns them. */
  remove(picks: (invitation: Invitation) => boolean): Promise<Invitation[]> {
    return this.#queue.run("all", async () => {
      const { store } = this.context;
      const picked = [...this.#byId.values()].filter(picks);
      const changes: Change[] = [];
      for (const { id, jid } of picked) {
        changes.push(remove(invitations, [id]));
        const holdsName = jid && (await store.get(reservedNames, [jid]))?.id === id;
        if (holdsName) changes.push(remove(reservedNames, [jid]));
      }
      if (changes.length > 0) await store.commit(changes);
      for (const { id } of picked) this.#byId.delete(id);
      this.#offer.update();
      return picked;
    });
  }

  async #check({ host, jid, inviter, contact, note = "" }: InvitationTerms): Promise<void> {
    const domain = this.context.domain(host);
    const isOn = domain?.kind === "host" && domain.features.includes("invites");
    if (!isOn) throw new StanzaError("not-allowed", { text: `Invitations are off on "${host}"` });
    if (contact !== "request" && !domain.features.includes("accounts")) {
      const { authentication } = this.context.options(host);
      const text =
        `Accounts on "${host}" are not made here, as authentication is "${authentication}"`;
      throw new StanzaError("not-allowed", { text });
    }
    if (contact && !inviter?.endsWith(`@${host}`)) {
      const text = `Only an account on ${host} can become the invitee's contact`;
      throw new StanzaError("not-acceptable", { text });
    }
    if (note.length > MAX_NOTE_LENGTH) {
      const text = `A note can have ${MAX_NOTE_LENGTH} characters, got ${note.length}`;
      throw new StanzaError("not-acceptable", { text });
    }
    const { open } = this;
    const rival = jid && open.find((other) => other.jid === jid);
    if (rival) {
      const text = `The invitation ${rival.id} is for "${jid}" already; revoke it first`;
      throw new StanzaError("conflict", { text });
    }
    if (jid && await this.context.accountExists(jid)) {
      throw new StanzaError("conflict", { text: `The name "${jid}" is taken` });
    }
    const isUser = inviter !== undefined && !domain.admins.includes(inviter);
    const rivals = isUser ? open.filter((other) => other.inviter === inviter) : [];
    // Users can take only half of the room, so that an operator can always invite.
    const isFull = open.length >= (isUser ? MOST_OPEN / 2 : MOST_OPEN);
    if (isFull || rivals.length >= MOST_OPEN_PER_USER) {
      const text = "Too many invitations are open; wait until some are used or expire";
      throw new StanzaError("resource-constraint", { text });
    }
  }
}

function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

function isStale({ expires }: Invitation): boolean {
  return expires + GRACE_MS < Date.now();
}
