/** Registering with a room, which reserves a nick. */

import type { Envelope } from "../contract/mod.ts";
import { child, type Element, xml } from "../../xmpp/element.ts";
import { buildForm, DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { bareOf, prepareResource } from "../../xmpp/jid.ts";
import { checkNickIsFree, checkStanding } from "./admission.ts";
import { checkOutcome, setStandings } from "./affiliations.ts";
import { isOpen } from "./config.ts";
import { refusal } from "./errors.ts";
import { REGISTER_FORM, REGISTER_NS } from "./namespaces.ts";
import type { Room } from "./room.ts";
import type { Standing } from "./tables.ts";

const NICK_FIELD = "muc#register_roomnick";

function checkMayRegister(room: Room, user: string): void {
  checkStanding(room, user);
  if (room.affiliationOf(user) !== "none") return;
  // Membership gives voice and access to the log, so a guarded room never hands it out.
  const unguarded = isOpen(room.config) && !room.config.moderated;
  if (room.options.allow_unaffiliated_register && unguarded) return;
  throw refusal("registration-required", "Only members may reserve a nick in this room");
}

/** Answers a request for the registration form. */
export function showRegistration(room: Room, { from }: Envelope): Element {
  const user = bareOf(from);
  checkMayRegister(room, user);
  const nick = room.standings.get(user)?.nick;
  const values = nick === undefined ? [] : [nick];
  return xml(
    "query",
    { xmlns: REGISTER_NS },
    nick !== undefined && [xml("registered"), xml("username", {}, nick)],
    buildForm({
      type: "form",
      formType: REGISTER_FORM,
      fields: [{ var: NICK_FIELD, type: "text-single", label: "Nickname", required: true, values }],
    }),
  );
}

/** Takes a submitted form, or a request to give up one's affiliation. */
export async function register(room: Room, envelope: Envelope, query: Element): Promise<void> {
  const user = bareOf(envelope.from);
  room.flood.chargeUser(envelope);
  let standing: Standing = { affiliation: "none" };
  if (child(query, "remove")) {
    const held = room.standings.get(user)?.affiliation;
    if (held === "outcast") throw refusal("forbidden", "You are banned from this room");
    if (held === undefined) return;
  } else {
    checkMayRegister(room, user);
    const nick = submittedNick(query);
    checkNickIsFree(room, user, nick);
    standing = { affiliation: "member", ...room.standings.get(user), nick };
  }
  const updates = new Map([[user, standing]]);
  checkOutcome(room, updates);
  await setStandings(room, updates);
}

function submittedNick(query: Element): string {
  const element = child(query, "x", DATA_FORMS_NS);
  const form = element && readForm(element);
  const nick = prepareResource(form?.fields.get(NICK_FIELD)?.[0] ?? "");
  if (form?.type === "submit" && form.formType === REGISTER_FORM && nick) return nick;
  throw refusal("bad-request", `Registering needs the submitted form, with a valid ${NICK_FIELD}`);
}
