/** Bind 2 (XEP-0386): a resource and its settings in one step. */

import { createHash } from "node:crypto";
import { messageOf } from "../../actors/contract/mod.ts";
import { BIND_INLINE, bindInline } from "../../actors/contract/stream-messages.ts";
import { child, childText, type Element, elements, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import { SM_NS } from "../net/acks.ts";
import type { Router } from "../router.ts";
import { chooseJid, claimJid } from "./binding.ts";
import type { ClientSession } from "./client-session.ts";
import { CSI_NS } from "./client-state.ts";
import type { ClientStream } from "./client-stream.ts";
import { answeredAfter } from "./features-of.ts";

export const BIND2_NS = "urn:xmpp:bind:0";
const SUFFIX_LENGTH = 12;

/** The offer inside SASL2's. */
export function bind2Feature({ layout }: Router, host: string): Element {
  const namespaces = [SM_NS, CSI_NS, ...answeredAfter(layout, BIND_INLINE, host)];
  const inline = xml("inline", {}, namespaces.map((name) => xml("feature", { var: name })));
  return xml("bind", { xmlns: BIND2_NS }, inline);
}

/** Returns `<bound/>`, or nothing if the account may have no more sessions. */
export async function bindInOneStep(
  request: Element,
  { account, client }: { account: Jid; client?: string },
  stream: ClientStream,
  router: Router,
): Promise<Element | undefined> {
  const suffix = client ? stableSuffix(account, client) : randomId(SUFFIX_LENGTH);
  const tag = childText(request, "tag")?.trim();
  const jid = (tag && parseJid(`${account.bare}/${tag}.${suffix}`)) || chooseJid(account, suffix);
  const earlier = router.sessions.of(account.bare).filter(({ facts }) =>
    facts.jid.endsWith(suffix)
  );
  const replaced = new StreamError("conflict", "Replaced by a new connection");
  await Promise.all(earlier.map((session) => session.close(replaced)));

  const enable = child(request, "enable", SM_NS);
  let enabled: Element | undefined;
  try {
    await claimJid(jid, router, () => {
      if (!stream.writable) return;
      const session = stream.bind(jid);
      enabled = enable && router.clients.resumption.enable(enable, session);
      session.outlet.setInactive(child(request, "inactive", CSI_NS) !== undefined);
    });
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error;
  }
  if (!stream.session) return undefined;
  const results = await askFeatures(request, stream.session, router);
  return xml("bound", { xmlns: BIND2_NS }, enabled, results);
}

/** The same for one installation each time, and of no use in linking its accounts. */
function stableSuffix(account: Jid, client: string): string {
  const hash = createHash("sha256").update(`${account.bare}/${client}`);
  return hash.digest("base64url").slice(0, SUFFIX_LENGTH);
}

/** A client cannot be told that an inline request failed, so then it has to connect again. */
async function askFeatures(
  bind: Element,
  { name, host }: ClientSession,
  { layout, runtime, log }: Router,
): Promise<(Element | undefined)[]> {
  const offered = answeredAfter(layout, BIND_INLINE, host);
  const results: (Element | undefined)[] = [];
  for (const request of elements(bind)) {
    const namespace = request.ns ?? "";
    if (!offered.includes(namespace)) continue;
    try {
      results.push((await runtime.call(bindInline(namespace), { ...name, request }, host)).result);
    } catch (error) {
      log.warn("Cannot serve an inline request", { namespace, error: messageOf(error) });
      throw new StreamError("internal-server-error", "Part of the server is unavailable");
    }
  }
  return results;
}
