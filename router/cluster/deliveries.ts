import { type Element, withAttrs } from "../../xmpp/element.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { isRequest } from "../../xmpp/stanza.ts";
import {
  handBack,
  holdParcel,
  type Outgoing,
  outlastsSession,
  shareParcel,
} from "../client/outgoing.ts";
import type { Passage } from "../routing/passage.ts";
import { WireTemplate } from "../routing/wire-template.ts";
import { answer, deliver, type Delivery, ping } from "./messages.ts";
import type { ClusterNode } from "./node.ts";
import { RemoteSession } from "./remote-session.ts";

/** Stanzas that were routed on one node, for a session or an actor on another. */
export class Deliveries {
  constructor(private readonly node: ClusterNode) {
    node.peers.on(deliver, (delivery) => this.take(delivery));
    node.peers.on(answer, ({ stanza, from }) => {
      node.router.pipeline.requests.settle(stanza, parseJid(from)!);
    });
  }

  /** Lets the pipeline of a node that has just joined reach the others. */
  attach(cluster: string): void {
    const { peers, router: { pipeline } } = this.node;
    const mark = `${cluster}.`;
    const passOn = (stanza: Element, from: Jid): boolean => {
      const { id } = stanza.attrs;
      const asker = id?.startsWith(mark) ? peers.get(parseInt(id.slice(mark.length))) : undefined;
      asker?.tell(answer, { stanza, from: from.full });
      return asker !== undefined;
    };
    pipeline.requests.relay = { idPrefix: `${mark}${peers.self}.`, passOn };
    pipeline.spread = {
      isOutOfReach: (passage) => this.#isOutOfReach(passage),
      share: (stanza, recipients) => this.node.parcels.share(stanza, recipients),
    };
  }

  take(delivery: Delivery): void {
    const [manner, stanza, ids, parcel] = delivery;
    if (parcel) shareParcel(stanza, parcel);
    const template = manner === "copy" ? new WireTemplate(stanza) : undefined;
    let wire: string | undefined;
    let taken = false;
    for (const id of ids) {
      const session = this.node.directory.get(id);
      if (!session?.reachable) continue;
      taken = true;
      if (session instanceof RemoteSession) session.pass(manner, stanza);
      else if (template) session.send(stanza, template.addressedTo(session.facts.jid));
      else if (manner === "written") session.send(stanza);
      else session.send(stanza, wire ??= textOf(stanza, session.bare));
    }
    if (!taken) this.handBack([delivery]);
  }

  /** Keeps the messages that reached no session, and refuses the requests. */
  handBack(deliveries: readonly Delivery[]): void {
    const { router } = this.node;
    const lost = new Map<string, Outgoing[]>();
    for (const [manner, stanza] of deliveries) {
      // A message without `to` is for its sender's own account.
      const to = parseJid(stanza.attrs.to ?? stanza.attrs.from ?? "");
      if (manner !== "routed" || !to) continue;
      const parcel = outlastsSession(stanza) ? holdParcel(stanza, to.bare, true) : undefined;
      if (!parcel && !isRequest(stanza)) continue;
      if (!lost.has(to.full)) lost.set(to.full, []);
      lost.get(to.full)!.push({ wire: textOf(stanza, to.bare), parcel, isRequest: !parcel });
    }
    for (const [jid, items] of lost) {
      void router.clients.finishBeforeStop(handBack(items, parseJid(jid)!, router));
    }
  }

  /** Links keep their order, so what a node sent to sessions that have ended precedes its answer. */
  async lastArrivals(): Promise<void> {
    await this.node.peers.gather(ping, undefined);
  }

  /** What actors send, and presence, is queued whatever the state of the links. */
  #isOutOfReach({ source, stanza, to }: Passage): boolean {
    if (source.origin.kind === "actor" || stanza.name === "presence") return false;
    if (this.node.isCongested) return true;
    const { sessions } = this.node.router;
    const named = sessions.holder(to.full);
    if (named) return named instanceof RemoteSession && !named.peer.isReachable;
    const all = stanza.name === "message" ? sessions.of(to.bare) : [];
    return all.length > 0 && all.every((it) => it instanceof RemoteSession && !it.peer.isReachable);
  }
}

function textOf(stanza: Element, account: string): string {
  return serialize(stanza.attrs.to ? stanza : withAttrs(stanza, { to: account }));
}
