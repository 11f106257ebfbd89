/** What the service and its rooms say about themselves (XEP-0030). */

import type { Advertisement, Envelope } from "../contract/mod.ts";
import { children, type Element, withChildren, xml } from "../../xmpp/element.ts";
import { buildForm, type Field, readForm } from "../../xmpp/forms.ts";
import { bareOf, localOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { quoted, refusal } from "./errors.ts";
import { historyLimit } from "./history.ts";
import { DISCO_INFO_NS, DISCO_ITEMS_NS, MUC_NS, ROOM_INFO_FORM } from "./namespaces.ts";
import type { Room } from "./room.ts";

/** Refuses a query about a node; the service and its rooms have none but those handled before. */
export function checkNoNode({ attrs: { node } }: Element): void {
  if (node) throw refusal("item-not-found", `There is no node ${quoted(node)}`);
}

/** A disco#info result that holds each identity, feature and form type once. */
export function infoResult(...parts: (Advertisement | undefined)[]): Element {
  const identities = parts.flatMap((part) => part?.identities ?? []);
  const features = new Set(parts.flatMap((part) => part?.features ?? []));
  return xml(
    "query",
    { xmlns: DISCO_INFO_NS },
    identities.map((identity) => xml("identity", { ...identity })),
    [...features].map((name) => xml("feature", { var: name })),
    mergeForms(parts.flatMap((part) => part?.forms ?? [])),
  );
}

function mergeForms(forms: readonly Element[]): Element[] {
  const byType = new Map<string | undefined, Element>();
  for (const form of forms) {
    const { formType } = readForm(form);
    const first = byType.get(formType);
    const known = new Set(children(first, "field").map(({ attrs }) => attrs.var));
    const added = children(form, "field").filter(({ attrs }) => !known.has(attrs.var));
    byType.set(formType, first ? withChildren(first, added) : form);
  }
  return [...byType.values()];
}

/** Answers disco#info to a room. */
export function roomInfo(room: Room, { from }: Envelope, query: Element): Element {
  const { node } = query.attrs;
  if (node === "x-roomuser-item") {
    const name = room.standings.get(bareOf(from))?.nick;
    const identity = name && xml("identity", { category: "conference", type: "text", name });
    return xml("query", { xmlns: DISCO_INFO_NS, node }, identity);
  }
  // This answer says that a room passes on payloads of any namespace.
  if (node === `${MUC_NS}#traffic`) throw new StanzaError("service-unavailable");
  checkNoNode(query);
  const { config } = room;
  const own: Advertisement = {
    identities: [{ category: "conference", type: "text", name: config.name || localOf(room.jid) }],
    features: [
      config.public ? "muc_public" : "muc_hidden",
      config.persistent ? "muc_persistent" : "muc_temporary",
      config.membersOnly ? "muc_membersonly" : "muc_open",
      config.moderated ? "muc_moderated" : "muc_unmoderated",
      config.password ? "muc_passwordprotected" : "muc_unsecured",
      config.whois === "anyone" ? "muc_nonanonymous" : "muc_semianonymous",
    ],
    forms: [buildForm({ type: "result", formType: ROOM_INFO_FORM, fields: infoFields(room) })],
  };
  return infoResult(own, room.domain?.advertised.room);
}

function infoFields(room: Room): Field[] {
  const { config, record: { subject, avatarHashes } } = room;
  const line = (name: string, label: string, value: string | number | undefined): Field => (
    { var: name, type: "text-single", label, values: value === undefined ? [] : [String(value)] }
  );
  const flag = (name: string, label: string, value: boolean): Field => (
    { var: name, type: "boolean", label, values: [value ? "1" : "0"] }
  );
  const fields: Field[] = [
    line("muc#roomconfig_roomname", "Name", config.name || undefined),
    line("muc#roominfo_description", "Description", config.description),
    line("muc#roominfo_lang", "Language", config.language || undefined),
    line("muc#roominfo_occupants", "Occupants", room.occupants.size),
    // The subject is part of the conversation, so it is as public as the log.
    line(
      "muc#roominfo_subject",
      "Subject",
      subject?.published && room.published ? subject.text : undefined,
    ),
    line("muc#roominfo_logs", "Log", logUrl(room)),
    line("muc#roominfo_webchat_url", "Web chat", config.webchatUrl || undefined),
    line("muc#maxhistoryfetch", "Messages sent on joining", historyLimit(room)),
    line("muc#roomconfig_allowpm", "Who may send private messages", config.allowPm),
    flag("muc#roomconfig_changesubject", "Participants may set the subject", config.changeSubject),
    flag(
      "muc#roomconfig_allowinvites",
      "Occupants may invite",
      !config.membersOnly || config.memberInvites,
    ),
    {
      var: "muc#roominfo_avatarhash",
      type: "text-multi",
      label: "Avatar",
      values: avatarHashes,
    },
  ];
  return fields.filter(({ values }) => values?.length);
}

function logUrl(room: Room): string | undefined {
  if (!room.published) return undefined;
  const name = encodeURIComponent(localOf(room.jid) ?? "");
  return `${room.domain?.urls.muc_log}/${name}/${room.options.http_muc_log_default_view ?? ""}`;
}

/** Answers disco#items to a room. Who is in it is for its occupants to know. */
export function roomItems(_room: Room, _envelope: Envelope, query: Element): Element {
  checkNoNode(query);
  return xml("query", { xmlns: DISCO_ITEMS_NS });
}
