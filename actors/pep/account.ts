/** Opens an account's data, and keeps what follows from its nodes in step with them. */

import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, put } from "../contract/mod.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { refreshAvatar } from "./avatars.ts";
import { announceLegacyBookmarks } from "./legacy-bookmarks.ts";
import { AVATAR_DATA, AVATAR_METADATA, BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";
import { clearedBookmarks } from "./tables.ts";

type Task<Result> = (home: Home) => Result | Promise<Result>;

/** Runs a task that has one account to itself. */
export function withAccount<Result>(
  parts: Parts,
  owner: string,
  task: Task<Result>,
): Promise<Result> {
  return parts.homes.open(owner, async (home) => {
    const watched = [AVATAR_DATA, AVATAR_METADATA, BOOKMARKS];
    const before = new Map(watched.map((name) => [name, home.nodes.get(name)]));
    const changed = (name: string): boolean => home.nodes.get(name) !== before.get(name);
    try {
      return await task(home);
    } finally {
      if (changed(AVATAR_DATA) || changed(AVATAR_METADATA)) await refreshAvatar(parts, home);
      if (changed(BOOKMARKS)) await bookmarksChanged(parts, home);
    }
  });
}

/** The same for a request to an account. One that outlived its account must not store anything. */
export function answerFor<Result>(
  parts: Parts,
  { stanza, to, target }: Envelope,
  task: Task<Result>,
): Promise<Result> {
  return withAccount(parts, to, async (home) => {
    const mayStore = target === "self" && (stanza.attrs.type === "set" || home.nodes.size === 0);
    if (mayStore && !await parts.context.accountExists(to)) {
      throw new StanzaError("service-unavailable");
    }
    return await task(home);
  });
}

async function bookmarksChanged(parts: Parts, home: Home): Promise<void> {
  if (!home.nodes.has(BOOKMARKS)) {
    await parts.context.store.commit([put(clearedBookmarks, [home.address], true)]);
  }
  await announceLegacyBookmarks(parts, home);
}
