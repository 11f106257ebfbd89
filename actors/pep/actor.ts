import type { Element } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { errorReply, payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope, Handling } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { infoQuery } from "../lib/disco-info.ts";
import { forgetAccount } from "../lib/pubsub/affiliating.ts";
import { discoItems, nodeInfo, visibleNodes } from "../lib/pubsub/disco.ts";
import { type Home, Homes } from "../lib/pubsub/homes.ts";
import { deleteNode } from "../lib/pubsub/nodes.ts";
import { perform, readRequest } from "../lib/pubsub/requests.ts";
import { takeApproval } from "../lib/pubsub/subscribing.ts";
import { RosterCache } from "../lib/roster-cache.ts";
import { contactSeesOwner } from "../roster/messages.ts";
import { answerFor, withAccount } from "./account.ts";
import { Arrivals } from "./arrivals.ts";
import { seedBookmarks } from "./bookmarks.ts";
import { Devices } from "./devices.ts";
import type { feature } from "./feature.ts";
import { performOnView } from "./legacy-bookmarks.ts";
import { BOOKMARKS, LEGACY_BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";
import { answerPrivate } from "./private-xml.ts";
import { accountRealm } from "./realm.ts";
import { exportData, importData } from "./transfer.ts";
import { answerVcard } from "./vcards.ts";

serve<typeof feature>((context) => {
  const rosters = new RosterCache(context.store);
  const devices = new Devices(context.memory);
  const homes = new Homes(accountRealm({ context, rosters, devices }));
  const parts: Parts = { context, homes, rosters, devices };
  const arrivals = new Arrivals(parts);

  async function pubsub(
    home: Home,
    envelope: Envelope,
    handling: Handling,
  ): Promise<Element | void> {
    const request = readRequest(home, envelope);
    const { name: operation, attrs: { node } } = request.action;
    if (node === LEGACY_BOOKMARKS) return await performOnView(parts, request);
    const isOwn = envelope.target === "self";
    if (isOwn && node === BOOKMARKS && operation !== "create") await seedBookmarks(parts, home);
    return await perform(request, handling);
  }

  /** Some clients send an empty node when they ask about the account itself. */
  async function discoInfo({ stanza, from, to }: Envelope): Promise<Element> {
    const node = payloadOf(stanza)?.attrs.node;
    const asker = bareOf(from);
    if (node) return await homes.open(to, (home) => nodeInfo(home, asker, node));
    if (asker !== to && !contactSeesOwner(await rosters.item(to, asker))) {
      throw new StanzaError("service-unavailable");
    }
    return infoQuery(context.domain(domainOf(to))?.advertised.account);
  }

  return {
    hooks: {
      pubsub: (envelope, handling) =>
        answerFor(parts, envelope, (home) => pubsub(home, envelope, handling)),
      nodeInfo: discoInfo,
      nodeItems: ({ stanza, from, to }) =>
        homes.open(to, (home) => discoItems(home, bareOf(from), payloadOf(stanza) ?? stanza)),
      vcard: (envelope) => answerFor(parts, envelope, (home) => answerVcard(parts, home, envelope)),
      privateXml: (envelope) =>
        answerFor(parts, envelope, (home) => answerPrivate(parts, home, envelope)),
      approval: (envelope) =>
        homes.open(envelope.to, (home) => takeApproval(home, envelope)).catch((error) => {
          if (!(error instanceof StanzaError)) throw error;
          context.write(envelope.from, [errorReply(envelope.stanza, error.toElement())]);
        }),
      ownPresence: (envelope) => arrivals.ownPresence(envelope),
      contactArrived: (envelope) => arrivals.contactArrived(envelope),
      contactLeft: (envelope) => arrivals.contactLeft(envelope),
    },
    answers: {
      listNodes: ({ owner, asker }) =>
        homes.open(owner, async (home) => {
          const nodes = await visibleNodes(home, asker);
          return nodes.map(({ name, config }) => ({ node: name, name: config.title || undefined }));
        }),
      importPersonalData: ({ owner, ...data }) =>
        withAccount(parts, owner, (home) => importData(parts, home, data)),
      exportPersonalData: ({ owner }) => homes.open(owner, (home) => exportData(parts, home)),
    },
    listens: {
      rosterChanged(change): void {
        rosters.apply(change);
        arrivals.rosterChanged(change);
      },
      async accountRemoved({ jid }): Promise<void> {
        await homes.open(jid, async (home) => {
          for (const node of [...home.nodes.values()]) await deleteNode(home, node);
        });
        await forgetAccount(homes, jid);
      },
    },
    sessionChanged: (change) => arrivals.sessionChanged(change),
  };
});
