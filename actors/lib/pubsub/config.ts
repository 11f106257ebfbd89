/** A node's settings as a form. */

import { type Element, xml } from "../../../xmpp/element.ts";
import { buildForm, type Field, parseBoolean } from "../../../xmpp/forms.ts";
import { quote, refusal } from "./errors.ts";
import type { Home } from "./homes.ts";
import { type NodeConfig, PUBSUB_NS } from "./model.ts";

export const CONFIG_FORM = `${PUBSUB_NS}#node_config`;

const PREFIX = "pubsub#";
const MAX_TEXT_LENGTH = 1024;
const MAX_GROUPS = 32;

/** What PEP and a service agree on for a new node. */
export const BASE_CONFIG: NodeConfig = {
  title: "",
  description: "",
  type: "",
  max_items: 1,
  persist_items: true,
  access_model: "whitelist",
  roster_groups_allowed: [],
  publish_model: "publishers",
  send_last_published_item: "never",
  deliver_notifications: true,
  deliver_payloads: true,
  notification_type: "headline",
  notify_config: false,
  notify_delete: true,
  notify_retract: true,
  itemreply: "none",
};

type Name = keyof NodeConfig;
type Setting = Pick<Field, "type" | "label"> & { readonly options?: readonly string[] };

function choice(label: string, ...options: string[]): Setting {
  return { type: "list-single", label, options };
}

const SETTINGS: Readonly<Record<Name, Setting>> = {
  title: { type: "text-single", label: "Title" },
  description: { type: "text-single", label: "Description" },
  type: { type: "text-single", label: "Kind of payload" },
  max_items: { type: "text-single", label: 'Items to keep, or "max"' },
  persist_items: { type: "boolean", label: "Store items" },
  access_model: choice("Who may read"),
  roster_groups_allowed: { type: "list-multi", label: "Contact groups that may read" },
  publish_model: choice("Who may publish", "publishers", "subscribers", "open"),
  send_last_published_item: choice("Send the last item", "never", "on_sub", "on_sub_and_presence"),
  deliver_notifications: { type: "boolean", label: "Send events" },
  deliver_payloads: { type: "boolean", label: "Put payloads in events" },
  notification_type: choice("Message type of events", "normal", "headline"),
  notify_config: { type: "boolean", label: "Announce changed settings" },
  notify_delete: { type: "boolean", label: "Announce the node's deletion" },
  notify_retract: { type: "boolean", label: "Announce retracted items" },
  itemreply: choice("Whom items name as their publisher", "owner", "publisher", "none"),
};

const NAMES = Object.keys(SETTINGS) as Name[];

/** The setting that a field stands for, if any. */
export function settingNamed(field: string): Name | undefined {
  return NAMES.find((name) => field === PREFIX + name || field === name);
}

/** A setting's value as a form has it. */
export function formValues(value: NodeConfig[Name]): readonly string[] {
  if (typeof value === "object") return value;
  if (typeof value === "boolean") return [value ? "1" : "0"];
  return value === "" ? [] : [String(value)];
}

/** The form that an owner fills in. */
export function configForm(home: Home, config: NodeConfig): Element {
  const { accessModels } = home.realm;
  const shown = NAMES.filter((name) =>
    name !== "roster_groups_allowed" || accessModels.includes("roster")
  );
  const fields = shown.map((name): Field => ({
    ...SETTINGS[name],
    var: PREFIX + name,
    values: formValues(config[name]),
    options: name === "roster_groups_allowed" ? config[name] : optionsOf(home, name),
    extensions: name === "max_items" ? [itemRange(home.limits.items)] : undefined,
  }));
  return buildForm({ type: "form", formType: CONFIG_FORM, fields });
}

function itemRange(max: number): Element {
  return xml(
    "validate",
    { xmlns: "http://jabber.org/protocol/xdata-validate", datatype: "pubsub:integer-or-max" },
    xml("range", { min: 1, max }),
  );
}

function optionsOf(home: Home, name: Name): readonly string[] | undefined {
  return name === "access_model" ? home.realm.accessModels : SETTINGS[name].options;
}

/** The settings among some form fields. Unknown fields are passed over; bad values throw. */
export function readSettings(
  home: Home,
  fields: Iterable<readonly [string, readonly string[]]>,
): Partial<NodeConfig> {
  const settings: Partial<Record<Name, unknown>> = {};
  for (const [field, values] of fields) {
    const name = settingNamed(field);
    if (name) settings[name] = readSetting(home, name, values);
  }
  return settings as Partial<NodeConfig>;
}

function readSetting(home: Home, name: Name, values: readonly string[]): unknown {
  const [value = ""] = values;
  const refuse = (valid: string, detail?: string): never => {
    const text = `Cannot set ${PREFIX}${name} to ${quote(value)}: it must be ${valid}`;
    throw refusal("not-acceptable", text, detail);
  };
  if (values.some(({ length }) => length > MAX_TEXT_LENGTH)) {
    return refuse(`at most ${MAX_TEXT_LENGTH} characters long`);
  }
  if (name === "roster_groups_allowed") {
    const groups = [...new Set(values)].sort();
    return groups.length <= MAX_GROUPS ? groups : refuse(`at most ${MAX_GROUPS} groups`);
  }
  if (name === "max_items") {
    const { items } = home.limits;
    if (value === "max") return value;
    const fits = /^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= items;
    return fits ? Number(value) : refuse(`"max" or a number from 1 to ${items}`);
  }
  if (SETTINGS[name].type === "boolean") return parseBoolean(value || "0") ?? refuse("1 or 0");
  const options = optionsOf(home, name);
  if (!options || options.includes(value)) return value;
  const detail = name === "access_model" ? "unsupported-access-model" : undefined;
  return refuse(`one of ${options.join(", ")}`, detail);
}

/** Throws unless a node has these settings (XEP-0060 §7.1.5). */
export function checkPreconditions(config: NodeConfig, wanted: Partial<NodeConfig>): void {
  for (const name of NAMES) {
    if (!(name in wanted) || JSON.stringify(wanted[name]) === JSON.stringify(config[name])) {
      continue;
    }
    const text = `Cannot publish: the node's ${PREFIX}${name} is ${quote(String(config[name]))}`;
    throw refusal("conflict", text, "precondition-not-met");
  }
}
