/** Importing and exporting all that an account keeps here. */

import type { Element } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { OperatorError } from "../contract/mod.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import type { ImportReport } from "../lib/pubsub/model.ts";
import { attempt, exportNode, importNode, readXml } from "../lib/pubsub/transfer.ts";
import { mergeBookmarks } from "./bookmarks.ts";
import type { PersonalData } from "./messages.ts";
import { LEGACY_BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";
import { privateChanges } from "./private-store.ts";
import { isBookmarkList } from "./private-xml.ts";
import { privateXml } from "./tables.ts";
import { importVcard, vcardFor } from "./vcards.ts";

/** Nodes go first, since the vCard and the old bookmarks only fill their gaps. */
export async function importData(
  parts: Parts,
  home: Home,
  { nodes = [], vcard, privateXml: texts = [] }: PersonalData,
): Promise<ImportReport> {
  if (!await parts.context.accountExists(home.address)) {
    throw new OperatorError(`Cannot import data for "${home.address}": it must be an account`);
  }
  const problems: string[] = [];
  for (const node of nodes.filter(({ name }) => name !== LEGACY_BOOKMARKS)) {
    await attempt(problems, `the node "${node.name}"`, () => importNode(home, node));
  }
  if (vcard !== undefined) {
    await attempt(problems, "the vCard", () => importVcard(parts, home, readXml(vcard)));
  }

  const list = nodes.find(({ name }) => name === LEGACY_BOOKMARKS)?.items?.at(-1)?.payload;
  const content: Element[] = [];
  for (const text of list ? [list, ...texts] : texts) {
    await attempt(problems, "some private XML", async () => {
      const element = readXml(text);
      if (isBookmarkList(element)) await mergeBookmarks(parts, home, element);
      else content.push(element);
    });
  }
  for (const [ns, group] of Map.groupBy(content, (element) => element.ns)) {
    await attempt(problems, `the private XML in "${ns}"`, async () => {
      const changes = await privateChanges(parts, home.address, group, { replace: false });
      await parts.context.store.commit(changes);
    });
  }
  return { problems };
}

/** The vCard has a photo only if strangers see it, since other servers show them all of it. */
export async function exportData(parts: Parts, home: Home): Promise<PersonalData> {
  const entries = await parts.context.store.scan(privateXml, { prefix: [home.address] });
  const vcard = await vcardFor(parts, home, "");
  return {
    nodes: await Promise.all(Array.from(home.nodes.values(), (node) => exportNode(home, node))),
    vcard: vcard && serialize(vcard, ""),
    privateXml: entries.flatMap(({ value }) => value),
  };
}
