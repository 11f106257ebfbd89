/** Visitors asking for voice, and moderators granting it. */

import type { Envelope } from "../contract/mod.ts";
import { xml } from "../../xmpp/element.ts";
import { buildForm, type FormValues, parseBoolean } from "../../xmpp/forms.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { noSuchOccupant, refusal } from "./errors.ts";
import { VOICE_REQUEST_FORM } from "./namespaces.ts";
import { addressesOf } from "./occupants.ts";
import { checkRoleChange, setRole } from "./roles.ts";
import type { Room } from "./room.ts";

const ALLOW = "muc#request_allow";

/** Takes a `muc#request` form, which is a request or a moderator's answer to one. */
export async function takeVoiceForm(
  room: Room,
  envelope: Envelope,
  { type, fields }: FormValues,
): Promise<void> {
  if (type !== "submit") return;
  if (!fields.has(ALLOW)) return askModerators(room, envelope);
  const { from } = envelope;
  if (!room.mayModerate(from)) throw refusal("forbidden", "Only moderators may grant voice");
  if (!parseBoolean(fields.get(ALLOW)?.[0])) return;

  // A nick may have changed hands since the request, so the address counts if there is one.
  const jid = fields.get("muc#jid")?.[0];
  const nick = fields.get("muc#roomnick")?.[0] ?? "";
  const targets = jid
    ? room.occupants.of(parseJid(jid)?.bare ?? "")
    : room.occupants.all().filter((occupant) => occupant.nick === nick);
  if (targets.length === 0) throw noSuchOccupant(nick);
  for (const target of targets.filter(({ role }) => role === "visitor")) {
    checkRoleChange(room, from, target, "participant");
    await setRole(room, target, "participant", { actor: from });
  }
}

function askModerators(room: Room, envelope: Envelope): void {
  const { nick, role } = room.requireOccupant(envelope.from);
  if (role !== "visitor") return;
  room.flood.charge(envelope);
  const form = buildForm({
    type: "form",
    formType: VOICE_REQUEST_FORM,
    title: "Voice request",
    instructions: `${nick} asks to speak in ${room.jid}`,
    fields: [
      {
        var: "muc#role",
        type: "list-single",
        label: "Role",
        options: ["participant"],
        values: ["participant"],
      },
      { var: "muc#jid", type: "jid-single", label: "Address", values: [envelope.from] },
      { var: "muc#roomnick", type: "text-single", label: "Nick", values: [nick] },
      { var: ALLOW, type: "boolean", label: "Grant voice", values: ["false"] },
    ],
  });
  const moderators = room.occupants.all().filter((occupant) => occupant.role === "moderator");
  room.send(xml("message", { from: room.jid, id: envelope.id }, form), addressesOf(moderators));
}
