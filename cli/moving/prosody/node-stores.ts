/** PEP and pubsub: a store of nodes, and a store of items for each node. */

import { serialize } from "../../../xmpp/serialize.ts";
import type { Item as NodeItem, NodeData } from "../../../actors/lib/pubsub/model.ts";
import { readAffiliations } from "../formats.ts";
import { type Item, type Skip, skip } from "../items.ts";
import type { LuaValue } from "./lua-data.ts";
import { archivedIn, type Neighbours, ownerOf, type Shelf, tableIn } from "./shelf.ts";
import { asText, field, listPart, named } from "./values.ts";

const RENAMED: Readonly<Record<string, string>> = {
  include_payload: "deliver_payloads",
  payload_type: "type",
};

/** Prosody stores only the settings that differ from these. */
const PEP_DEFAULTS = { max_items: ["1"], access_model: ["presence"] };
const SERVICE_DEFAULTS = { max_items: ["20"], access_model: ["open"] };

export function* pep(shelf: Shelf, neighbours: Neighbours): Generator<Item | Skip> {
  for (const [name, node] of named(tableIn(shelf))) {
    const items = yield* itemsIn(neighbours(`pep_${name}`, shelf.user));
    const record = { ...describe(name, node, PEP_DEFAULTS), items };
    yield { kind: "PEP nodes", owner: ownerOf(shelf), record };
  }
}

/** A service keeps each node as if it were a user. */
export function* serviceNode(shelf: Shelf, neighbours: Neighbours): Generator<Item | Skip> {
  const name = shelf.user ?? "";
  const node = describe(name, tableIn(shelf), SERVICE_DEFAULTS);
  const items = yield* itemsIn(neighbours(`pubsub_${name}`, undefined));
  yield { kind: "pubsub nodes", owner: shelf.host, record: { ...node, items } };
}

function describe(name: string, node: LuaValue, defaults: NodeData["config"]): NodeData {
  const settings = named(field(node, "config")).map(([key, value]) => [
    Object.hasOwn(RENAMED, key) ? RENAMED[key] : key,
    (value instanceof Map ? listPart(value) : [value]).map((each) => asText(each) ?? String(each)),
  ]);
  return {
    name,
    config: { ...defaults, ...Object.fromEntries(settings) },
    affiliations: readAffiliations(named(field(node, "affiliations"))),
    subscriptions: named(field(node, "subscribers")).map(([jid]) => ({ jid, state: "subscribed" })),
  };
}

function* itemsIn(shelf: Shelf | undefined): Generator<Skip, NodeData["items"]> {
  if (!shelf) return [];
  const items = new Map<string, Pick<NodeItem, "id" | "payload"> & Partial<NodeItem>>();
  for (const record of archivedIn(shelf)) {
    if ("reason" in record) yield record;
    else if (record.key === undefined) {
      yield skip(`${shelf.origin}, record ${record.position}`, "It has no valid id");
    } else {
      const { key: id, time, with: publisher, element } = record;
      items.delete(id);
      items.set(id, { id, time, publisher, payload: serialize(element, "") });
    }
  }
  return [...items.values()];
}
