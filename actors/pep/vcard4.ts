/** Converts the fields that vcard-temp and vCard4 (XEP-0292 §9) have in common. */

import {
  child,
  children,
  childText,
  type Element,
  elements,
  text,
  xml,
} from "../../xmpp/element.ts";
import { VCARD4_NS, VCARD_NS } from "./namespaces.ts";

/** One field in both formats. */
interface Mapping {
  readonly old: string;
  readonly new: string;
  /** The children that hold its values, old and new. An old name of "" is the field's own text. */
  readonly parts: Readonly<Record<string, string>>;
  /** What the value starts with as a URI. */
  readonly scheme?: string;
}

const MAPPINGS: readonly Mapping[] = [
  { old: "FN", new: "fn", parts: { "": "text" } },
  {
    old: "N",
    new: "n",
    parts: {
      FAMILY: "surname",
      GIVEN: "given",
      MIDDLE: "additional",
      PREFIX: "prefix",
      SUFFIX: "suffix",
    },
  },
  { old: "NICKNAME", new: "nickname", parts: { "": "text" } },
  { old: "BDAY", new: "bday", parts: { "": "date" } },
  {
    old: "ADR",
    new: "adr",
    parts: {
      POBOX: "pobox",
      EXTADD: "ext",
      STREET: "street",
      LOCALITY: "locality",
      REGION: "region",
      PCODE: "code",
      CTRY: "country",
    },
  },
  { old: "TEL", new: "tel", parts: { NUMBER: "uri" }, scheme: "tel:" },
  { old: "EMAIL", new: "email", parts: { USERID: "text" } },
  { old: "JABBERID", new: "impp", parts: { "": "uri" }, scheme: "xmpp:" },
  { old: "TITLE", new: "title", parts: { "": "text" } },
  { old: "ROLE", new: "role", parts: { "": "text" } },
  { old: "ORG", new: "org", parts: { ORGNAME: "text" } },
  { old: "URL", new: "url", parts: { "": "uri" } },
  { old: "DESC", new: "note", parts: { "": "text" } },
];

const TYPES = ["home", "work", "voice", "fax", "cell", "video", "pager"];

/** A vCard4 with the common fields of a vcard-temp, and the other fields of `base`. */
export function toVcard4(vcard: Element | undefined, base?: Element): Element {
  const converted = MAPPINGS.flatMap((mapping) =>
    children(vcard, mapping.old).flatMap((field) => newField(mapping, field) ?? [])
  );
  const others = elements(base).filter((field) =>
    !MAPPINGS.some((mapping) => mapping.new === field.name && oldField(mapping, field))
  );
  return xml("vcard", { xmlns: VCARD4_NS }, converted, others);
}

/** A vcard-temp with the common fields of a vCard4, and the other fields of `base`. */
export function fromVcard4(vcard4: Element, base?: Element): Element {
  const converted = MAPPINGS.flatMap((mapping) =>
    children(vcard4, mapping.new).flatMap((field) => oldField(mapping, field) ?? [])
  );
  const others = elements(base).filter(({ name }) => !MAPPINGS.some(({ old }) => old === name));
  return xml("vCard", { xmlns: VCARD_NS }, converted, others);
}

function newField(mapping: Mapping, field: Element): Element | undefined {
  const values = Object.entries(mapping.parts).flatMap(([old, name]) => {
    const value = (old ? childText(field, old) : text(field))?.trim();
    return value ? xml(name, {}, mapping.scheme, value) : [];
  });
  if (values.length === 0) return undefined;
  const types = TYPES.filter((type) => child(field, type.toUpperCase()));
  const parameters = types.length > 0 &&
    xml("parameters", {}, xml("type", {}, types.map((type) => xml("text", {}, type))));
  return xml(mapping.new, {}, parameters, values);
}

function oldField(mapping: Mapping, field: Element): Element | undefined {
  const { parts, scheme = "" } = mapping;
  const values = Object.entries(parts).flatMap(([old, name]) => {
    const given = childText(field, name)?.trim();
    const typed = given?.startsWith(scheme) ? given.slice(scheme.length) : undefined;
    // A number or a date may also come as plain text.
    const value = typed || childText(field, "text")?.trim();
    if (!value) return [];
    return old ? xml(old, {}, value) : value;
  });
  if (values.length === 0) return undefined;
  const given = children(child(child(field, "parameters"), "type"), "text").map(text);
  const types = "" in parts ? [] : TYPES.filter((type) => given.includes(type));
  return xml(mapping.old, {}, types.map((type) => xml(type.toUpperCase())), values);
}
