import { child } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, OperatorError } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { infoQuery } from "../lib/disco-info.ts";
import { forgetAccount } from "../lib/pubsub/affiliating.ts";
import { discoItems, nodeInfo } from "../lib/pubsub/disco.ts";
import { type Home, Homes } from "../lib/pubsub/homes.ts";
import { DISCO_INFO_NS, DISCO_ITEMS_NS } from "../lib/pubsub/model.ts";
import { perform, readRequest } from "../lib/pubsub/requests.ts";
import { takeApproval } from "../lib/pubsub/subscribing.ts";
import { attempt, exportNode, importNode } from "../lib/pubsub/transfer.ts";
import { feature } from "./feature.ts";
import { serviceRealm } from "./realm.ts";

type Task<Result> = (home: Home) => Result | Promise<Result>;

serve<typeof feature>((context) => {
  const homes = new Homes(serviceRealm(context));

  /** Nothing lives at the addresses below a service's domain. */
  function atService<Result>({ to }: Envelope, task: Task<Result>): Promise<Result> {
    if (!context.domain(to)) throw new StanzaError("service-unavailable");
    return homes.open(to, task);
  }

  function transfer<Result>(service: string, task: Task<Result>): Promise<Result> {
    if (context.domain(service)?.servedBy === feature.name) return homes.open(service, task);
    throw new OperatorError(`Cannot use "${service}": it must be a pubsub service of this server`);
  }

  return {
    hooks: {
      request: (envelope, handling) =>
        atService(envelope, (home) => perform(readRequest(home, envelope), handling)),
      discoInfo: (envelope) =>
        atService(envelope, (home) => {
          const node = child(envelope.stanza, "query", DISCO_INFO_NS)?.attrs.node;
          if (node) return nodeInfo(home, bareOf(envelope.from), node);
          return infoQuery(context.domain(home.address)?.advertised.service);
        }),
      discoItems: (envelope) =>
        atService(envelope, (home) => {
          const query = child(envelope.stanza, "query", DISCO_ITEMS_NS);
          return query && discoItems(home, bareOf(envelope.from), query);
        }),
      ping: (envelope) => atService(envelope, () => undefined),
      approval: (envelope) => atService(envelope, (home) => takeApproval(home, envelope)),
    },
    answers: {
      importServiceNodes: ({ service, nodes }) =>
        transfer(service, async (home) => {
          const problems: string[] = [];
          for (const node of nodes) {
            await attempt(problems, `the node "${node.name}"`, () => importNode(home, node));
          }
          return { problems };
        }),
      exportServiceNode: ({ service, after = "" }) =>
        transfer(service, (home) => {
          const name = [...home.nodes.keys()].sort().find((candidate) => candidate > after);
          const node = home.nodes.get(name ?? "");
          return node && exportNode(home, node);
        }),
    },
    listens: { accountRemoved: ({ jid }) => forgetAccount(homes, jid) },
  };
});
