/** The node `storage:bookmarks`: a view of the bookmarks that only their owner has. */

import { child, type Element, elements, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { noSuchNode, refusal } from "../lib/pubsub/errors.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { EVENT_NS, PUBSUB_NS } from "../lib/pubsub/model.ts";
import { publishResult } from "../lib/pubsub/publishing.ts";
import type { Request } from "../lib/pubsub/realm.ts";
import { verbOf } from "../lib/pubsub/requests.ts";
import { bookmarkList, replaceBookmarks, seedBookmarks } from "./bookmarks.ts";
import { BOOKMARKS, LEGACY_BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";

const ITEM_ID = "current";

/** Carries out a request that names the node. */
export async function performOnView(parts: Parts, request: Request): Promise<Element | void> {
  const { home, asker, action, envelope } = request;
  if (asker !== home.address) throw noSuchNode(LEGACY_BOOKMARKS);
  switch (verbOf(envelope, action)) {
    case "get items":
      await seedBookmarks(parts, home);
      if (!home.nodes.has(BOOKMARKS)) throw noSuchNode(LEGACY_BOOKMARKS);
      return xml("pubsub", { xmlns: PUBSUB_NS }, await itemsOfView(parts, home));
    case "set publish": {
      const [list] = elements(child(action, "item"));
      if (!list) throw refusal("bad-request", "Cannot publish without a list", "payload-required");
      await replaceBookmarks(parts, home, list);
      return publishResult(LEGACY_BOOKMARKS, ITEM_ID);
    }
    case "set retract":
    case "set owner purge":
    case "set owner delete":
      return await replaceBookmarks(parts, home, xml("storage", { xmlns: LEGACY_BOOKMARKS }));
    case "set create":
      // Old clients do this ahead of their first list, and the view is always there.
      return;
    default:
      throw refusal("not-allowed", `Cannot manage "${LEGACY_BOOKMARKS}": use "${BOOKMARKS}"`);
  }
}

/** Sends the whole list to the owner's clients that follow the node. */
export async function announceLegacyBookmarks(parts: Parts, home: Home): Promise<void> {
  const audience = parts.devices.interestedIn(home.address, LEGACY_BOOKMARKS);
  if (audience.length > 0) await sendList(parts, home, audience);
}

/** Sends the whole list, if there is one, to a client of the owner that became available. */
export async function sendLegacyBookmarks(parts: Parts, home: Home, jid: string): Promise<void> {
  await seedBookmarks(parts, home);
  if (home.nodes.has(BOOKMARKS)) await sendList(parts, home, [jid]);
}

async function sendList(parts: Parts, home: Home, audience: readonly string[]): Promise<void> {
  const event = xml("event", { xmlns: EVENT_NS }, await itemsOfView(parts, home));
  const message = xml("message", { from: home.address, type: "headline", id: randomId() }, event);
  parts.context.multicast(message, audience);
}

async function itemsOfView(parts: Parts, home: Home): Promise<Element> {
  const item = xml("item", { id: ITEM_ID }, await bookmarkList(parts, home));
  return xml("items", { node: LEGACY_BOOKMARKS }, item);
}
