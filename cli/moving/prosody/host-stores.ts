/** The stores that belong to a whole host. */

import { child, childText, type Element, elements, text } from "../../../xmpp/element.ts";
import { type Item, type Records, required } from "../items.ts";
import { eachArchived, type Shelf, tableIn } from "./shelf.ts";
import { asText, asTime } from "./values.ts";

const AUDIT_NS = "xmpp:prosody.im/audit";

/** Each paste is kept as if its id were a user. */
export function* paste(shelf: Shelf): Generator<Item> {
  const stored = tableIn(shelf);
  const record = {
    id: required(shelf.user, "id"),
    text: required(asText(stored.get("body")), "text"),
    time: asTime(stored.get("time")) ?? 0,
  };
  yield { kind: "pastes", owner: shelf.host, record };
}

export const audit = eachArchived(({ key, time, element, with: concerned }, { host }) => {
  const user = element.attrs.user ?? (concerned && concerned !== "@" ? concerned : undefined);
  const note = elements(element).find(({ name }) => name === "note");
  const record: Records["audit entries"] = {
    id: required(key, "id"),
    time: required(time, "time"),
    host,
    type: required(element.attrs.type, "type"),
    source: element.attrs.source ?? "mod_audit",
    user: user === undefined || user.includes("@") ? user : `${user}@${host}`,
    note: note && text(note),
    ...sessionFacts(child(element, "session", AUDIT_NS)),
  };
  const disabled = child(element, "disabled", AUDIT_NS);
  const details = disabled &&
    { reason: disabled.attrs.reason, comment: childText(disabled, "comment") };
  return { kind: "audit entries", owner: host, record: { ...record, details } };
});

function sessionFacts(session: Element | undefined): Partial<Records["audit entries"]> {
  if (!session) return {};
  const { id = "", type = "" } = session.attrs;
  const place = child(session, "location");
  const { country, continent } = place?.attrs ?? {};
  return {
    session: { id, type, client: childText(session, "client") },
    ip: childText(session, "remote-ip"),
    location: place && country ? { country, continent, name: text(place) || undefined } : undefined,
  };
}
