/** Sorts the stanzas that reach the service by what they ask of which room. */

import type { Envelope, Handling } from "../contract/mod.ts";
import { child, children, type Element, withChildren, xml } from "../../xmpp/element.ts";
import { DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { bareOf, domainOf, localOf, resourceOf } from "../../xmpp/jid.ts";
import { errorReply, isRequest, mayBounce, StanzaError, stanzaType } from "../../xmpp/stanza.ts";
import { answerProbe } from "./absent.ts";
import { noSuchRoom, notJoined, refusal } from "./errors.ts";
import { accept } from "./groupchat.ts";
import { decline, invite } from "./invitations.ts";
import { join, joinRequestOf, update } from "./join.ts";
import { leave, notInRoomPresence, removeIfUnreachable } from "./leave.ts";
import { MUC_NS, MUC_USER_NS, VOICE_REQUEST_FORM } from "./namespaces.ts";
import { checkNick } from "./nicks.ts";
import { relayedIq, returnPrivateError, sendPrivately } from "./private.ts";
import type { Registry } from "./registry.ts";
import { IqRelay } from "./relay.ts";
import { askRoom, askService } from "./requests.ts";
import { isRetraction } from "./retraction.ts";
import type { Rewriter } from "./rewrite.ts";
import type { Room } from "./room.ts";
import { cleanStatus } from "./sanitize.ts";
import { changeSubject, dropSubjectIfAmong, isSubjectChange } from "./subject.ts";
import { takeVoiceForm } from "./voice.ts";

/** The handler of everything that is sent to a room service. */
export class Dispatcher {
  readonly #relay: IqRelay;

  constructor(private readonly registry: Registry, private readonly rewriter: Rewriter) {
    this.#relay = new IqRelay(registry.context);
  }

  /** Takes one stanza. A refusal names the room, which tells it from one by a server on the way. */
  async take(envelope: Envelope, handling: Handling): Promise<Element | void> {
    const { stanza, to } = envelope;
    try {
      return await this.#route(envelope, handling);
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      const signed = new StanzaError(error.condition, { ...error.details, by: bareOf(to) });
      if (stanza.name !== "presence" || !mayBounce(stanza)) throw signed;
      // Clients know a failed join by this element.
      const marker = xml("x", { xmlns: MUC_NS });
      this.registry.context.send(withChildren(errorReply(stanza, signed.toElement()), marker));
    }
  }

  async #route(envelope: Envelope, handling: Handling): Promise<Element | void> {
    const { stanza, to } = envelope;
    if (localOf(to) === undefined) {
      if (isRequest(stanza) && to === domainOf(to)) {
        return await askService(this.registry, envelope);
      }
      if (stanza.name === "presence" || !mayBounce(stanza)) return;
      throw new StanzaError("service-unavailable");
    }
    const jid = bareOf(to);
    const nick = resourceOf(to);
    if (stanza.name === "presence") {
      return await this.registry.change(jid, (room) => this.#presence(room, envelope, nick));
    }
    if (stanza.name === "message") return await this.#message(jid, envelope, nick);
    if (!isRequest(stanza)) return;
    if (nick === undefined) return await askRoom(this.registry, envelope);
    const iq = await this.registry.visit(jid, (room) => relayedIq(joined(room), envelope, nick));
    if (!iq) return;
    const answer = this.#relay.ask(bareOf(envelope.from), iq);
    handling.release();
    return await answer;
  }

  async #presence(room: Room | undefined, envelope: Envelope, nick?: string): Promise<void> {
    switch (stanzaType(envelope.stanza)) {
      case "available":
        if (nick !== undefined) return await this.#available(room, envelope, nick);
        if (!joinRequestOf(envelope.stanza)) return;
        throw refusal("jid-malformed", "Joining a room needs a nick, as in room@service/nick");
      case "unavailable":
        return room && await leave(room, envelope);
      case "error":
        return room && await removeIfUnreachable(room, envelope);
      case "probe":
        if (nick !== undefined) await answerProbe(joined(room), envelope, nick);
    }
  }

  async #available(room: Room | undefined, envelope: Envelope, nick: string): Promise<void> {
    const { registry } = this;
    const { from, to, stanza } = envelope;
    const request = joinRequestOf(stanza);
    if (!request) {
      const occupant = room?.occupants.at(from);
      if (room && occupant) return await update(room, envelope, occupant, nick);
      return registry.context.send(notInRoomPresence(envelope));
    }
    if (room) return await join(room, envelope, nick, request, false);
    // A join that will be refused must not leave a room behind.
    const options = registry.context.options(domainOf(to));
    checkNick(nick, options.muc_max_nick_length);
    cleanStatus(options, stanza);
    await join(await registry.create(bareOf(to), bareOf(from)), envelope, nick, request, true);
  }

  async #message(jid: string, envelope: Envelope, nick?: string): Promise<void> {
    const { registry, rewriter } = this;
    const type = stanzaType(envelope.stanza);
    if (type === "error") {
      return await registry.change(jid, async (room) => {
        if (!room || (nick !== undefined && returnPrivateError(room, envelope, nick))) return;
        await removeIfUnreachable(room, envelope);
      });
    }
    if (nick !== undefined) {
      return await registry.visit(jid, (room) => {
        return sendPrivately(existing(room), envelope, nick, rewriter);
      });
    }
    if (type !== "groupchat") {
      return await registry.change(jid, (room) => askOfRoom(existing(room), envelope));
    }
    if (isSubjectChange(envelope.stanza)) {
      return await registry.change(jid, (room) => changeSubject(existing(room), envelope));
    }
    if (isRetraction(envelope.stanza)) {
      return await registry.change(jid, async (room) => {
        const { delivered, removes } = await accept(existing(room), envelope, rewriter);
        await delivered;
        await dropSubjectIfAmong(existing(room), removes);
      });
    }
    const accepted = await registry.visit(
      jid,
      (room) => accept(existing(room), envelope, rewriter),
    );
    await accepted.delivered;
  }
}

function existing(room: Room | undefined): Room {
  if (!room) throw noSuchRoom();
  return room;
}

/** To a self-ping, `item-not-found` would mean "joined, under another nick". */
function joined(room: Room | undefined): Room {
  if (!room) throw notJoined();
  return room;
}

/** Takes a message that is for the room itself, not for its occupants. */
async function askOfRoom(room: Room, envelope: Envelope): Promise<void> {
  const { stanza } = envelope;
  const mediated = child(stanza, "x", MUC_USER_NS);
  const invites = children(mediated, "invite");
  if (invites.length > 0) return await invite(room, envelope, invites);
  const declined = child(mediated, "decline");
  if (declined) return decline(room, envelope, declined);
  const element = child(stanza, "x", DATA_FORMS_NS);
  const form = element && readForm(element);
  if (form?.formType === VOICE_REQUEST_FORM) return await takeVoiceForm(room, envelope, form);
  if (form?.type === "cancel" || !child(stanza, "body")) return;
  throw refusal("bad-request", 'A message to a room must be of type "groupchat"');
}
