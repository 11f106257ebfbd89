/** phpBB's rules on who may log in. */

import { isSameSecret } from "../lib/same-secret.ts";
import type { Forum, ForumUser } from "./forum.ts";

const NORMAL = 0;
const FOUNDER = 3;
const GUEST_ID = 1;
const SESSION_GRACE_SECONDS = 60;
const DAY_SECONDS = 86_400;

/** Not a bot, the guest, or an inactive account. */
export function isMember({ id, type }: ForumUser): boolean {
  return id !== GUEST_ID && (type === NORMAL || type === FOUNDER);
}

export async function mayLogIn(forum: Forum, user: ForumUser, ip: string): Promise<boolean> {
  if (!isMember(user)) return false;
  if (user.type === FOUNDER) return true;
  const matching = (await forum.bans(user.id)).filter((ban) =>
    ban.userId === user.id || fits(user.email, ban.email) || fits(ip, ban.ip)
  );
  return matching.length === 0 || matching.some((ban) => ban.isExemption);
}

export async function isLiveSession(forum: Forum, user: ForumUser, id: string): Promise<boolean> {
  if (!/^[0-9a-f]{32}$/.test(id)) return false;
  const session = (await forum.sessions(user.id)).find((one) => isSameSecret(one.id, id));
  if (!session) return false;
  const idle = Date.now() / 1000 - session.lastActive;
  if (!session.autoLogin) {
    return idle <= (await forum.setting("session_length") ?? 3600) + SESSION_GRACE_SECONDS;
  }
  if (await forum.setting("allow_autologin") === 0) return false;
  const days = await forum.setting("max_autologin_time");
  return !days || idle <= days * DAY_SECONDS;
}

/** Whether a text fits a pattern in which `*` stands for anything. An empty one fits nothing. */
function fits(text: string, pattern: string): boolean {
  const subject = text.toLowerCase();
  const [first, ...others] = pattern.toLowerCase().split("*");
  const last = others.pop();
  if (last === undefined) return pattern !== "" && subject === first;
  if (!subject.startsWith(first)) return false;
  let at = first.length;
  for (const part of others) {
    at = subject.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return subject.slice(at).endsWith(last);
}
