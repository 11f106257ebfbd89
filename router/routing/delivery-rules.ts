/** Whom a stanza is for, by RFC 6120 §10 and RFC 6121 §8.5. */

import type { Target } from "../../actors/contract/mod.ts";
import type { Layout } from "../layout.ts";
import type { BoundSession, SessionRegistry } from "../sessions.ts";
import type { Passage } from "./passage.ts";

const NO_SESSIONS: readonly BoundSession[] = [];
const STATUS_TYPES = new Set(["available", "unavailable", "error"]);

/** What kind of address the stanza goes to, right now. */
export function targetOf(passage: Passage, layout: Layout, sessions: SessionRegistry): Target {
  const { to } = passage;
  if (passage.anonymous) return "login";
  const domain = layout.domains.get(to.domain);
  if (!domain) return "remote";
  if (domain.kind !== "host") return domain.kind;
  if (to.local === undefined) return "host";
  if (to.resource !== undefined) return sessions.reach(to.full) ? "resource" : "absent";
  return passage.stanza.attrs.to === undefined ? "self" : "account";
}

/** The clients that get the stanza. If there are none, a handler may take it. */
export function recipientsOf(passage: Passage, sessions: SessionRegistry): readonly BoundSession[] {
  const { target, to } = passage;
  if (target === "resource") {
    const session = sessions.reach(to.full);
    return session ? [session] : NO_SESSIONS;
  }
  if (!goesToAllResources(passage)) return NO_SESSIONS;
  const lowest = passage.stanza.name === "message" ? 0 : -Infinity;
  return sessions.of(to.bare).filter(({ reachable, facts }) =>
    reachable && facts.presence !== undefined && facts.priority >= lowest
  );
}

/** Whether the sender hears nothing of a stanza that nobody took. */
export function vanishesUntaken({ stanza, type, to }: Passage, sessions: SessionRegistry): boolean {
  // A bounce would take a closing session out of the room ahead of its own last messages.
  if (type === "groupchat" && sessions.holder(to.full)) return true;
  return stanza.name === "presence" || type === "headline";
}

function goesToAllResources({ stanza, type, target }: Passage): boolean {
  if (stanza.name === "presence") return target === "account" && STATUS_TYPES.has(type);
  if (stanza.name !== "message") return false;
  if (target === "absent") return type === "chat" || type === "normal";
  return (target === "account" || target === "self") && type !== "groupchat" && type !== "error";
}
