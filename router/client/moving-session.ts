/** A session in the form in which it goes to the node of a cluster at which it is resumed. */

import type { Session } from "../../actors/contract/mod.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { AckLedger } from "../net/acks.ts";
import type { Router } from "../router.ts";
import { ClientSession } from "./client-session.ts";
import type { ClientStream } from "./client-stream.ts";
import { Management } from "./management.ts";
import type { Outgoing } from "./outgoing.ts";

/** Plain data. */
export interface MovingSession {
  readonly facts: Session;
  readonly resumption: NonNullable<Management["resumption"]>;
  readonly handled: number;
  readonly acknowledged: number;
  readonly unacknowledged: readonly Omit<Outgoing, "fate">[];
}

/** Empties a hibernating session, whose client has acknowledged this many stanzas. */
export function pack(session: ClientSession, acknowledged: number): MovingSession {
  const { ledger, resumption } = session.management!;
  const unacknowledged: Omit<Outgoing, "fate">[] = [];
  for (const { fate, parcel, ...item } of [...ledger.abandon(), ...session.outlet.abandon()]) {
    fate?.resolve(false);
    // A message of the backlog stays its writer's care, who sends it again.
    if (!fate || parcel) {
      unacknowledged.push({
        ...item,
        parcel: parcel && { ...parcel, holders: 1, nodes: undefined },
      });
    }
  }
  const { facts } = session;
  return { facts, resumption: resumption!, handled: ledger.handled, acknowledged, unacknowledged };
}

/** Makes the session again, for the stream that is about to resume it. */
export function unpack(moving: MovingSession, stream: ClientStream, router: Router): ClientSession {
  const { facts, resumption, handled, acknowledged, unacknowledged } = moving;
  const session = new ClientSession(parseJid(facts.jid)!, stream, router);
  const ledger = new AckLedger<Outgoing>(handled, acknowledged);
  for (const item of unacknowledged) ledger.add(item);
  session.facts = facts;
  session.origin = { ...session.origin, id: facts.id };
  session.management = new Management(session, router, resumption, ledger);
  return session;
}
