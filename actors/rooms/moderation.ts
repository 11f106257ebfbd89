/** Moderators removing messages (XEP-0425), in both of its namespaces. */

import type { Envelope } from "../contract/mod.ts";
import { child, type Element, xml } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { quoted, reasonOf, refusal } from "./errors.ts";
import { findMessage, post } from "./log.ts";
import {
  FASTEN_NS,
  MODERATE_NS,
  OLD_MODERATE_NS,
  OLD_RETRACT_NS,
  RETRACT_NS,
} from "./namespaces.ts";
import { occupantIdElement, occupantIdOf } from "./occupant-id.ts";
import { withCorrections } from "./retraction.ts";
import type { Room } from "./room.ts";
import { dropSubjectIfAmong } from "./subject.ts";

/** Takes a `<moderate/>` request, or an `<apply-to/>` that holds one. */
export async function moderate(room: Room, envelope: Envelope, payload: Element): Promise<void> {
  const { from, time } = envelope;
  if (!room.mayModerate(from)) throw refusal("forbidden", "Only moderators may remove messages");
  const request = payload.ns === FASTEN_NS ? child(payload, "moderate", OLD_MODERATE_NS) : payload;
  const action = child(request, "retract", RETRACT_NS) ?? child(request, "retract", OLD_RETRACT_NS);
  const id = payload.attrs.id;
  if (!id || !action) throw refusal("bad-request", "Moderation needs an id and <retract/>");
  const reasonText = reasonOf(request);
  const target = await findMessage(room, id);
  if (!target) throw refusal("item-not-found", `This room has no message ${quoted(id)}`);

  const user = bareOf(from);
  const nick = (room.occupants.at(from) ?? room.occupants.of(user)[0])?.nick;
  const by = nick === undefined ? room.jid : room.addressOf(nick);
  const moderator = occupantIdElement(await occupantIdOf(room, user));
  const reason = reasonText !== undefined && xml("reason", {}, reasonText);
  const stanza = xml(
    "message",
    { type: "groupchat", from: room.jid, id: envelope.id },
    xml(
      "retract",
      { xmlns: RETRACT_NS, id },
      xml("moderated", { xmlns: MODERATE_NS, by }, moderator),
      reason,
    ),
    xml(
      "apply-to",
      { xmlns: FASTEN_NS, id },
      xml(
        "moderated",
        { xmlns: OLD_MODERATE_NS, by },
        xml("retract", { xmlns: OLD_RETRACT_NS }),
        moderator,
        reason,
      ),
    ),
  );
  const removes = withCorrections(room, target);
  await post(room, { id: envelope.id, time, stanza, removes });
  await dropSubjectIfAmong(room, removes);
}
