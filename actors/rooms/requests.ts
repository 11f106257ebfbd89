/** Which function answers which iq to a room or to the service. */

import type { Awaitable, Envelope } from "../contract/mod.ts";
import type { Element } from "../../xmpp/element.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import { list, modify } from "./admin.ts";
import { setVcard, showVcard } from "./avatar.ts";
import { serviceItems } from "./directory.ts";
import { checkNoNode, infoResult, roomInfo, roomItems } from "./disco.ts";
import { noSuchRoom } from "./errors.ts";
import { moderate } from "./moderation.ts";
import * as ns from "./namespaces.ts";
import { obeyOwner, showConfig } from "./owner.ts";
import { register, showRegistration } from "./registration.ts";
import type { Registry } from "./registry.ts";
import type { Room } from "./room.ts";

type Answerer = (
  room: Room,
  envelope: Envelope,
  payload: Element,
  registry: Registry,
) => Awaitable<Element | void>;

const ROOM_REQUESTS = new Map<string, Answerer>([
  [`get ${ns.DISCO_INFO_NS} query`, roomInfo],
  [`get ${ns.DISCO_ITEMS_NS} query`, roomItems],
  [`get ${ns.PING_NS} ping`, () => {}],
  [`get ${ns.MUC_ADMIN_NS} query`, list],
  [`set ${ns.MUC_ADMIN_NS} query`, modify],
  [`get ${ns.MUC_OWNER_NS} query`, showConfig],
  [`set ${ns.MUC_OWNER_NS} query`, obeyOwner],
  [`get ${ns.REGISTER_NS} query`, showRegistration],
  [`set ${ns.REGISTER_NS} query`, register],
  [`get ${ns.VCARD_NS} vCard`, showVcard],
  [`set ${ns.VCARD_NS} vCard`, setVcard],
  [`set ${ns.MODERATE_NS} moderate`, moderate],
  [`set ${ns.FASTEN_NS} apply-to`, moderate],
]);

function readRequest({ stanza }: Envelope): { key: string; payload: Element } {
  const payload = payloadOf(stanza);
  if (!payload) throw new StanzaError("bad-request");
  return { key: `${stanza.attrs.type} ${payload.ns} ${payload.name}`, payload };
}

/** Answers an iq to a room's bare JID. */
export function askRoom(registry: Registry, envelope: Envelope): Promise<Element | void> {
  const { key, payload } = readRequest(envelope);
  const answer = ROOM_REQUESTS.get(key);
  if (!answer) throw new StanzaError("service-unavailable");
  const task = (room: Room | undefined): Awaitable<Element | void> => {
    const hidden = room?.record.locked && room.affiliationOf(envelope.from) !== "owner";
    if (!room || hidden) throw noSuchRoom();
    return answer(room, envelope, payload, registry);
  };
  const reading = envelope.stanza.attrs.type === "get";
  return reading ? registry.visit(envelope.to, task) : registry.change(envelope.to, task);
}

/** Answers an iq to the service's domain. */
export function askService(
  { context, directory }: Registry,
  envelope: Envelope,
): Awaitable<Element | void> {
  const { key, payload } = readRequest(envelope);
  switch (key) {
    case `get ${ns.DISCO_INFO_NS} query`:
      checkNoNode(payload);
      return infoResult(context.domain(envelope.to)?.advertised.service);
    case `get ${ns.DISCO_ITEMS_NS} query`:
      return serviceItems(directory, envelope.to, payload);
    case `get ${ns.PING_NS} ping`:
      return;
    default:
      throw new StanzaError("service-unavailable");
  }
}
