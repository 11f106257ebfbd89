/** Stanzas between routing and a client's ack, and what becomes of those that never get there. */

import { messageOf } from "../../actors/contract/mod.ts";
import { keepUndelivered, type UndeliveredMessage } from "../../actors/contract/stream-messages.ts";
import { child, type Element, elements, withAttrs } from "../../xmpp/element.ts";
import { sortableId, timeOfId } from "../../xmpp/ids.ts";
import type { Jid } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { errorElement, errorReply } from "../../xmpp/stanza.ts";
import type { Router } from "../router.ts";

const FORWARD_NS = "urn:xmpp:forward:0";

/** A message for an account, which several of its sessions may be sent. */
export interface Parcel {
  readonly id: string;
  readonly account: string;
  /** The sessions that were sent it and have not given it up. */
  holders: number;
  /** In a cluster: the nodes that it went to, if several. `holders` counts this one's sessions. */
  readonly nodes?: readonly number[];
}

/** A stanza for one session. Only its text is kept, which is far smaller than its tree. */
export interface Outgoing {
  readonly wire: string;
  /** The account must get it, even if this session does not. */
  readonly parcel?: Parcel;
  /** Its sender waits for an answer. */
  readonly isRequest?: boolean;
  /** It was announced with `stanzasWaiting`. */
  reported?: boolean;
  fate?: PromiseWithResolvers<boolean>;
}

/** Resolves with whether the client acknowledged the stanza. */
export function fateOf(item: Outgoing): Promise<boolean> {
  return (item.fate ??= Promise.withResolvers()).promise;
}

const sharedParcels = new WeakMap<Element, Parcel>();

/** The element inside a carbon copy or an archive's result. */
export function forwardedIn(message: Element): Element | undefined {
  for (const wrapper of elements(message)) {
    const forwarded = child(wrapper, "forwarded", FORWARD_NS);
    if (forwarded) return forwarded;
  }
  return undefined;
}

/** Whether this is a message that would mean something to a later session. */
export function outlastsSession(stanza: Element): boolean {
  if (stanza.name !== "message") return false;
  const { type } = stanza.attrs;
  return type !== "groupchat" && type !== "headline" && type !== "error" && !forwardedIn(stanza);
}

/** Fixes the parcel that this node's sessions will hold for a message. */
export function shareParcel(message: Element, parcel: Parcel): void {
  sharedParcels.set(message, parcel);
}

/** The parcel of a message that goes to several sessions. */
export function parcelOf(message: Element): Parcel | undefined {
  return sharedParcels.get(message);
}

/** Takes a hold on a message. With `shared`, other sessions may be sent the same element. */
export function holdParcel(message: Element, account: string, shared: boolean): Parcel {
  let parcel = sharedParcels.get(message);
  if (parcel?.account !== account) {
    parcel = { id: sortableId(), account, holders: 0 };
    if (shared) sharedParcels.set(message, parcel);
  }
  parcel.holders++;
  return parcel;
}

/** Keeps the messages that no other session has or had, and refuses the requests. */
export async function handBack(lost: readonly Outgoing[], jid: Jid, router: Router): Promise<void> {
  const bounce = (stanza: Element): void => {
    if (stanza.attrs.from === undefined) return;
    const reply = errorReply(stanza, errorElement("recipient-unavailable"));
    void router.post.send("router", withAttrs(reply, { from: stanza.attrs.to ?? jid.bare }));
  };
  const abandoned = new Map<Parcel, string>();
  for (const { wire, parcel, isRequest, fate } of lost) {
    fate?.resolve(false);
    if (isRequest) bounce(parseElement(wire));
    if (parcel && --parcel.holders === 0) abandoned.set(parcel, wire);
  }
  const elsewhere = router.cluster && await router.cluster.parcels.giveUp([...abandoned.keys()]);
  const messages: UndeliveredMessage[] = [];
  for (const [{ id }, wire] of abandoned) {
    if (elsewhere?.has(id)) continue;
    messages.push({ id, time: timeOfId(id) ?? Date.now(), stanza: parseElement(wire) });
  }
  if (messages.length === 0) return;
  let refused = new Set(messages.map(({ id }) => id));
  try {
    const request = { jid: jid.bare, messages };
    refused = new Set((await router.runtime.call(keepUndelivered, request, jid.domain)).refused);
  } catch (error) {
    const fields = { jid: jid.full, error: messageOf(error) };
    router.log.warn("Cannot keep unacknowledged messages, so they are returned", fields);
  }
  for (const { id, stanza } of messages) if (refused.has(id)) bounce(stanza);
}
