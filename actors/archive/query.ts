/** Reads an archive query (XEP-0313). */

import { parseDateTime } from "../../xmpp/datetime.ts";
import { child, type Element, withChildren, xml } from "../../xmpp/element.ts";
import { buildForm, DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { readPaging } from "../../xmpp/paging.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { MAM_NS } from "./messages.ts";

/** What a client asked for. */
export interface Query {
  readonly with?: Jid;
  readonly since?: number;
  /** Exclusive. */
  readonly until?: number;
  /** The results come after all of these ids, and before all of `before`. */
  readonly after: readonly string[];
  readonly before: readonly string[];
  readonly ids?: readonly string[];
  readonly max?: number;
  /** It wants the last page of what matches. */
  readonly fromEnd: boolean;
  /** It goes on from an earlier page. */
  readonly continued: boolean;
  readonly flipped: boolean;
}

const MAX_IDS = 1000;
const FIELDS = ["with", "start", "end", "before-id", "after-id", "ids"];

/** The answer to a request for the fields. */
export function queryForm(): Element {
  const form = buildForm({
    type: "form",
    formType: MAM_NS,
    fields: [
      { var: "with", type: "jid-single" },
      { var: "start", type: "text-single" },
      { var: "end", type: "text-single" },
      { var: "before-id", type: "text-single" },
      { var: "after-id", type: "text-single" },
    ],
  });
  const anyValue = xml(
    "validate",
    { xmlns: "http://jabber.org/protocol/xdata-validate", datatype: "xs:string" },
    xml("open"),
  );
  const ids = xml("field", { var: "ids", type: "list-multi" }, anyValue);
  return xml("query", { xmlns: MAM_NS }, withChildren(form, ids));
}

/** Throws the `StanzaError` to answer with if the query is bad. */
export function readQuery(query: Element): Query {
  const fields = readFields(query);
  const field = (name: string): string | undefined => fields.get(name)?.[0] || undefined;
  const paging = readPaging(query) ?? {};
  if (paging.index) {
    throw new StanzaError("feature-not-implemented", {
      text: "Cannot page by index: use after or before",
    });
  }
  const ids = fields.get("ids") ?? [];
  if (ids.length > MAX_IDS) {
    throw new StanzaError("policy-violation", {
      text: `Cannot look up ${ids.length} ids: the limit is ${MAX_IDS}`,
    });
  }
  const end = readTime("end", field("end"));
  return {
    with: readJid(field("with")),
    since: readTime("start", field("start")),
    until: end === undefined ? undefined : end + 1,
    after: given(field("after-id"), paging.after),
    before: given(field("before-id"), paging.before),
    ids: ids.length > 0 ? [...new Set(ids)] : undefined,
    max: paging.max,
    fromEnd: paging.before !== undefined,
    continued: Boolean(paging.after || paging.before),
    flipped: child(query, "flip-page") !== undefined,
  };
}

function readFields(query: Element): Map<string, string[]> {
  const element = child(query, "x", DATA_FORMS_NS);
  if (!element) return new Map();
  const { formType, fields } = readForm(element);
  if (formType && formType !== MAM_NS) {
    throw new StanzaError("bad-request", {
      text: `Cannot query with a form of type "${formType}": it must be ${MAM_NS}`,
    });
  }
  for (const name of fields.keys()) {
    if (name === "FORM_TYPE" || FIELDS.includes(name)) continue;
    throw new StanzaError("feature-not-implemented", {
      text: `Cannot query by "${name}": the fields are ${FIELDS.join(", ")}`,
    });
  }
  return fields;
}

function given(...ids: (string | undefined)[]): string[] {
  return ids.filter((id): id is string => Boolean(id));
}

function readTime(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const time = parseDateTime(text);
  if (time !== undefined) return time;
  throw new StanzaError("bad-request", {
    text: `Cannot query with ${name} "${text}": it must be a time such as 2026-01-31T12:00:00Z`,
  });
}

function readJid(text: string | undefined): Jid | undefined {
  if (text === undefined) return undefined;
  const jid = parseJid(text);
  if (jid) return jid;
  throw new StanzaError("bad-request", {
    text: `Cannot query with "${text}": it is not an address`,
  });
}
