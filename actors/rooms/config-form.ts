/** The form by which an owner configures a room. */

import type { Element } from "../../xmpp/element.ts";
import { buildForm, type Field, type FormValues } from "../../xmpp/forms.ts";
import { booleanField, PREFIX, readBoolean, settingsFor } from "./config-fields.ts";
import { publishesByDefault, wantsPublishing } from "./config.ts";
import { checkLength, refusal, requireJid } from "./errors.ts";
import { ROOM_CONFIG_FORM } from "./namespaces.ts";
import type { Room } from "./room.ts";
import type { StandingUpdates } from "./standings.ts";
import type { RoomConfig, Standing } from "./tables.ts";

type Fields = FormValues["fields"];

const PROTECTED = `${PREFIX}passwordprotectedroom`;
const PASSWORD = `${PREFIX}roomsecret`;
const PUBLISH = "{urn:tercet:muc:0}publish_log";
const MAX_PASSWORD_LENGTH = 200;

const STAFF = [
  { name: `${PREFIX}roomadmins`, label: "Admins", affiliation: "admin" },
  { name: `${PREFIX}roomowners`, label: "Owners", affiliation: "owner" },
] as const;

/** Prosody's names for some fields, which clients send without reading the form. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  [`${PREFIX}enablelogging`]: `${PREFIX}enablearchiving`,
  [`${PREFIX}allowinvites`]: "{http://prosody.im/protocol/muc}roomconfig_allowmemberinvites",
};

/** The form, filled in with what holds now. */
export function configForm(room: Room): Element {
  const { config, options } = room;
  const publish = booleanField(
    PUBLISH,
    "Publish the log on the web",
    wantsPublishing(config, options),
    "Has no effect while the room is members-only or has a password",
  );
  const fields: Field[] = [
    ...settingsFor(options).map((setting) => setting.show(config)),
    ...room.domain?.urls.muc_log === undefined ? [] : [publish],
    booleanField(PROTECTED, "Ask for a password", config.password !== ""),
    { var: PASSWORD, type: "text-private", label: "Password", values: [config.password] },
    ...STAFF.map(({ name, label, affiliation }): Field => (
      { var: name, type: "jid-multi", label, values: room.standings.with(affiliation) }
    )),
  ];
  const title = `Settings of ${room.jid}`;
  return buildForm({ type: "form", formType: ROOM_CONFIG_FORM, title, fields });
}

/** The settings that a submitted form asks for. What it leaves out stays as it is. */
export function submittedConfig(room: Room, fields: Fields): RoomConfig {
  let config: RoomConfig = { ...room.config, password: submittedPassword(room.config, fields) };
  for (const setting of settingsFor(room.options)) {
    const values = fields.get(setting.name) ?? fields.get(OTHER_NAMES[setting.name]);
    if (values) config = { ...config, ...setting.read(values) };
  }
  return { ...config, publish: submittedPublishing(room, config, fields) };
}

/** A newly typed password protects the room, even if its box was left unticked. */
function submittedPassword({ password: current }: RoomConfig, fields: Fields): string {
  const typed = fields.get(PASSWORD);
  const password = typed ? typed[0] ?? "" : current;
  checkLength("A password", password, MAX_PASSWORD_LENGTH);
  const box = fields.get(PROTECTED);
  if (!box) return password;
  if (!readBoolean(PROTECTED, box)) return password === current ? "" : password;
  if (password !== "") return password;
  throw refusal("not-acceptable", "A room that asks for a password needs one");
}

/**
 * Clients send back every field, so a value that the owner left alone is no decision: hiding a
 * room takes it off the web although its "publish" box comes back ticked.
 */
function submittedPublishing(room: Room, next: RoomConfig, fields: Fields): boolean | undefined {
  const { config, options } = room;
  const values = fields.get(PUBLISH);
  if (!values) return config.publish;
  const wanted = readBoolean(PUBLISH, values);
  if (wanted === wantsPublishing(config, options)) return config.publish;
  return wanted && publishesByDefault(next, options) ? undefined : wanted;
}

/** The changes that a form's lists of admins and owners ask for. */
export function submittedStaff(room: Room, fields: Fields): StandingUpdates {
  const updates = new Map<string, Standing>();
  const lists = STAFF.flatMap(({ name, affiliation }) => {
    const jids = fields.get(name)?.filter((value) => value.trim());
    return jids ? [{ affiliation, jids: jids.map((value) => requireJid(value.trim()).bare) }] : [];
  });
  const assign = (jid: string, affiliation: Standing["affiliation"]): void => {
    const held = room.standings.get(jid);
    if (held?.affiliation === affiliation) updates.delete(jid);
    else updates.set(jid, { affiliation, nick: held?.nick });
  };
  for (const { affiliation } of lists) {
    for (const jid of room.standings.with(affiliation)) assign(jid, "member");
  }
  for (const { affiliation, jids } of lists) {
    for (const jid of jids) assign(jid, affiliation);
  }
  return updates;
}
