/** Data forms (XEP-0004) and their `FORM_TYPE` (XEP-0068). */

import { children, type Element, text, xml } from "./element.ts";

/** The namespace of data forms. */
export const DATA_FORMS_NS = "jabber:x:data";

/** How a client shows a field. */
export type FieldType =
  | "boolean"
  | "fixed"
  | "hidden"
  | "jid-multi"
  | "jid-single"
  | "list-multi"
  | "list-single"
  | "text-multi"
  | "text-private"
  | "text-single";

/** One choice in a list field. */
export type FieldOption = string | { readonly value: string; readonly label?: string };

/** A field to put in a form. Only a `fixed` field goes without `var`. */
export interface Field {
  readonly var?: string;
  readonly type?: FieldType;
  readonly label?: string;
  readonly desc?: string;
  readonly required?: boolean;
  readonly values?: readonly string[];
  readonly options?: readonly FieldOption[];
  /** Further children, such as XEP-0122 validation. */
  readonly extensions?: readonly Element[];
}

/** A form to build. */
export interface Form {
  readonly type: "form" | "submit" | "cancel" | "result";
  readonly formType?: string;
  readonly title?: string;
  readonly instructions?: string;
  readonly fields: readonly Field[];
}

/** What a received form says. */
export interface FormValues {
  readonly type: string | undefined;
  readonly formType: string | undefined;
  /** The values of each field but `FORM_TYPE`. Of fields with one name, the first counts. */
  readonly fields: Map<string, string[]>;
}

/** Builds an `<x/>` element. */
export function buildForm({ type, formType, title, instructions, fields }: Form): Element {
  return xml(
    "x",
    { xmlns: DATA_FORMS_NS, type },
    title !== undefined && xml("title", {}, title),
    instructions?.split("\n").map((line) => xml("instructions", {}, line)),
    formType !== undefined && buildField({ var: "FORM_TYPE", type: "hidden", values: [formType] }),
    fields.map(buildField),
  );
}

function buildField(field: Field): Element {
  return xml(
    "field",
    { xmlns: DATA_FORMS_NS, var: field.var, type: field.type, label: field.label },
    field.desc !== undefined && xml("desc", {}, field.desc),
    field.required && xml("required"),
    field.extensions,
    field.values?.map((value) => xml("value", {}, value)),
    field.options?.map(buildOption),
  );
}

function buildOption(option: FieldOption): Element {
  if (typeof option === "string") return buildOption({ value: option });
  return xml("option", { label: option.label }, xml("value", {}, option.value));
}

/** Reads an `<x/>` element. */
export function readForm(form: Element): FormValues {
  const fields = new Map<string, string[]>();
  for (const field of children(form, "field", DATA_FORMS_NS)) {
    const name = field.attrs.var;
    if (name !== undefined && !fields.has(name)) {
      fields.set(name, children(field, "value").map(text));
    }
  }
  const formType = fields.get("FORM_TYPE")?.[0];
  fields.delete("FORM_TYPE");
  return { type: form.attrs.type, formType, fields };
}

/** Reads an XML Schema boolean; `undefined` if the text is none. */
export function parseBoolean(value: string | undefined): boolean | undefined {
  const word = value?.trim();
  if (word === "1" || word === "true") return true;
  if (word === "0" || word === "false") return false;
  return undefined;
}
