/** The door to the engine: finds the operation that a `<pubsub/>` request asks for. */

import { type Element, elements } from "../../../xmpp/element.ts";
import { bareOf } from "../../../xmpp/jid.ts";
import { payloadOf } from "../../../xmpp/stanza.ts";
import type { Awaitable, Envelope, Handling } from "../../contract/mod.ts";
import * as affiliating from "./affiliating.ts";
import { refusal, unsupported } from "./errors.ts";
import type { Home } from "./homes.ts";
import { OWNER_NS } from "./model.ts";
import * as nodes from "./nodes.ts";
import { publish, retract } from "./publishing.ts";
import { fetchItems } from "./reading.ts";
import type { Request } from "./realm.ts";
import * as subscribing from "./subscribing.ts";

type Operation = (request: Request, reply: (result: Element) => void) => Awaitable<Element | void>;

function lacking(feature: string): Operation {
  return () => Promise.reject(unsupported(feature));
}

const OPERATIONS = new Map<string, Operation>([
  ["set create", nodes.create],
  ["set publish", publish],
  ["set retract", retract],
  ["get items", fetchItems],
  ["set subscribe", subscribing.subscribe],
  ["set unsubscribe", subscribing.unsubscribe],
  ["get subscriptions", subscribing.showOwnSubscriptions],
  ["get affiliations", affiliating.showOwnAffiliations],
  ["get options", lacking("subscription-options")],
  ["set options", lacking("subscription-options")],
  ["get default", lacking("retrieve-default-sub")],
  ["get owner default", nodes.showDefaults],
  ["get owner configure", nodes.showConfig],
  ["set owner configure", nodes.configure],
  ["set owner purge", nodes.purge],
  ["set owner delete", nodes.deleteOwned],
  ["get owner subscriptions", subscribing.showSubscriptions],
  ["set owner subscriptions", subscribing.changeSubscriptions],
  ["get owner affiliations", affiliating.showAffiliations],
  ["set owner affiliations", affiliating.changeAffiliations],
]);

/** Reads an iq with a `<pubsub/>`. */
export function readRequest(home: Home, envelope: Envelope): Request {
  const pubsub = payloadOf(envelope.stanza);
  const action = elements(pubsub).find((element) => OPERATIONS.has(verbOf(envelope, element)));
  if (pubsub && action) return { home, envelope, asker: bareOf(envelope.from), pubsub, action };
  throw refusal("bad-request", "Cannot answer: the request names no operation for its type");
}

/** What a child of `<pubsub/>` asks for, as in `get items` or `set owner purge`. */
export function verbOf({ stanza }: Envelope, { ns, name }: Element): string {
  return `${stanza.attrs.type} ${ns === OWNER_NS ? "owner " : ""}${name}`;
}

/** Carries out a request, and resolves with the payload of its result. */
export async function perform(request: Request, handling: Handling): Promise<Element | void> {
  const operation = OPERATIONS.get(verbOf(request.envelope, request.action));
  return await operation?.(request, (result) => handling.reply(result));
}
