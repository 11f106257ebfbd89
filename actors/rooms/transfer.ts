/** Takes rooms from another server. */

import { children, childText } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { put } from "../contract/mod.ts";
import { hashOf } from "./avatar.ts";
import { defaultConfig, isOpen, wantsPublishing } from "./config.ts";
import type { ImportedRoom } from "./messages.ts";
import type { Registry } from "./registry.ts";
import { Room } from "./room.ts";
import { vcardTable } from "./tables.ts";

export function importOnce(
  registry: Registry,
  jid: string,
  { standings, subject, vcard, prosodySalt, config: given }: ImportedRoom,
): Promise<{ imported: boolean; published: boolean }> {
  const options = registry.context.options(domainOf(jid));
  const config = { ...defaultConfig(options, true), ...given, persistent: true };
  // Not `isPublished`: a server that runs only for the import has no web address.
  const published = isOpen(config) && wantsPublishing(config, options);
  return registry.change(jid, async (existing) => {
    if (existing) return { imported: existing.record.imported ?? false, published };
    const logId = randomId();
    const room = new Room(registry.context, jid, {
      logId,
      secret: crypto.randomUUID(),
      createdAt: Date.now(),
      locked: false,
      config,
      subject: subject && { ...subject, id: randomId(), occupantId: randomId(), published },
      avatarHashes: vcard === undefined ? undefined : await photoHashes(vcard),
      imported: true,
      prosodySalt,
    });
    await registry.adopt(room, [
      ...room.standings.changesFor(new Map(standings)),
      ...vcard === undefined ? [] : [put(vcardTable, [logId], vcard)],
    ]);
    return { imported: true, published };
  });
}

/** A photo that is not base64 is no avatar, and no reason to lose the room. */
async function photoHashes(vcard: string): Promise<string[]> {
  const { parseElement } = await import("../../xmpp/parser.ts");
  const photos = children(parseElement(vcard), "PHOTO")
    .flatMap((photo) => childText(photo, "BINVAL") || []);
  const hashes = await Promise.allSettled(photos.map(hashOf));
  return hashes.flatMap((hash) => hash.status === "fulfilled" ? [hash.value] : []);
}
