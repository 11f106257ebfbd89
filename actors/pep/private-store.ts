/** Private XML on disk. */

import { Buffer } from "node:buffer";
import type { Element } from "../../xmpp/element.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Change, put, remove } from "../contract/mod.ts";
import type { Parts } from "./parts.ts";
import { privateXml } from "./tables.ts";

/** What a record is charged beyond its text, so that the quota bounds their number too. */
const RECORD_BYTES = 256;

/**
 * The changes that store some elements, each in place of those with its name and namespace, unless
 * `replace` is off. An empty element erases them. Throws if the quota has no room.
 */
export async function privateChanges(
  { context }: Parts,
  owner: string,
  content: readonly Element[],
  { replace = true }: { replace?: boolean } = {},
): Promise<Change[]> {
  const entries = await context.store.scan(privateXml, { prefix: [owner] });
  const sizes = new Map(entries.map(({ key, value }) => [`${key[2]} ${key[1]}`, sizeOf(value)]));
  const changes: Change[] = [];
  let growth = 0;
  for (const [label, group] of Map.groupBy(content, ({ name, ns = "" }) => `${name} ${ns}`)) {
    if (!replace && sizes.has(label)) continue;
    const key: [string, string, string] = [owner, group[0].ns ?? "", group[0].name];
    const texts = group.filter(hasContent).map((element) => serialize(element, ""));
    growth += sizeOf(texts) - (sizes.get(label) ?? 0);
    changes.push(texts.length > 0 ? put(privateXml, key, texts) : remove(privateXml, key));
  }
  const limit = context.options(domainOf(owner)).private_max_bytes;
  const used = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  if (growth <= 0 || used + growth <= limit) return changes;
  throw new StanzaError("policy-violation", {
    text: `Cannot store private XML: an account can store ${limit} bytes`,
  });
}

function hasContent({ attrs, children }: Element): boolean {
  return children.length > 0 || Object.keys(attrs).length > 0;
}

function sizeOf(texts: readonly string[]): number {
  return texts.reduce((sum, text) => sum + Buffer.byteLength(text) + RECORD_BYTES, 0);
}
